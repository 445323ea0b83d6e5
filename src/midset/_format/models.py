"""Rules by number, and the built-in models. Both are part of the stored format.

A rule is a fold and a scale, numbered `12 * fold + scale`. A model lists one rule for each level
of the recursion, finest level first, and its last rule serves all the levels above.
"""

Model = tuple[int, ...]

FOLDS = 4
SCALES = 12
RULES = FOLDS * SCALES
CENTRE, EDGES, LOW, HIGH = range(FOLDS)

LINEAR_SCALES = 8  # the rest are logarithmic

# Bundles have power scales as well. Their rules are numbered `48 + 4 * fold + lg m`.
POWER_SCALES = 4
BUNDLE_RULES = RULES + FOLDS * POWER_SCALES


def _linear(fold: int, k: int) -> int:
    return SCALES * fold + k - 1


def _log(fold: int, m: int) -> int:
    return SCALES * fold + LINEAR_SCALES + m.bit_length() - 1


def _centred(*sharpness: int) -> Model:
    return tuple(_linear(CENTRE, k) for k in sharpness)


def _at_edges(*m: int) -> Model:
    return tuple(_log(EDGES, each) for each in m)


_FLAT_CENTRED = (_log(CENTRE, 1),)

# Each was fitted to generated gaps of the kind named beside it.
BUILT_IN: dict[str, Model] = {
    # No assumption: every offset is about as likely as any other.
    "flat": (_log(LOW, 1),),
    # Geometric, as in a uniformly random set.
    "even": _at_edges(1) + _FLAT_CENTRED + _centred(3, 3, 4, 4, 5, 5, 6, 6, 6, 7),
    # Log-normal, sigma 2.
    "mixed": _at_edges(2, 1, 1) + _FLAT_CENTRED * 2 + _centred(3, 3, 3, 4, 4, 4, 5),
    # Log-normal, sigma 3.5.
    "clustered": _at_edges(4, 2, 2, 2, 1, 1) + _FLAT_CENTRED,
    # Tight bursts, far apart.
    "bursty": _at_edges(4, 4, 2, 2) + _FLAT_CENTRED * 3 + _centred(3, 3, 4),
    # A fixed period with jitter.
    "regular": _centred(6, 6, 7, 7, 8),
}


def rule_at(model: Model, level: int) -> int:
    """The rule that `model` gives to a level."""
    return model[min(level, len(model) - 1)]
