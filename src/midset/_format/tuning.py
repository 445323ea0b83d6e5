"""The encoder's choices. No reader depends on them, but both engines must make the same ones."""

from midset._format.models import Model

Costs = list[list[int]]  # estimated bits, by level and rule

# Up to this many steps, measuring every ready-made model is cheaper than fitting one.
SHORT = 32

# A level is sampled at about one midpoint in SAMPLE_SHARE, within these bounds.
SAMPLE_SHARE = 16
SAMPLE_LEAST = 32
SAMPLE_MOST = 1024

# Up to this many steps the sample is small, and a model fitted to it looks better than it is.
# So the best ready-made model is measured as well.
UNSURE = 1 << 14

# Samples are scaled down to this many bits, so that any of them fits a vector lane.
SAMPLE_BITS = 24

# A fitted model changes its rule between two levels only to save more than the change costs.
RULE_BITS = 6

# Between these many entries, a count of runs within one CHANCE_SHARE-th of a random set's is put
# down to chance. Fewer entries say too little, and more would overflow a word.
CHANCE_LEAST = 1 << 14
CHANCE_MOST = 1 << 30
CHANCE_SHARE = 64


def default_shift(runs: int) -> int:
    """lg of the block size for `compress`: as long as leaves enough blocks to fill the lanes."""
    return min(max(runs.bit_length() - 5, 7), 10)


def runs_are_chance(entries: int, span: int, runs: int) -> bool:
    """Whether the runs layout is not worth measuring, as the set has the runs of a random one.

    On those the two layouts tie, up to a density of 5/9. Above it, runs are a little shorter.
    """
    if not (CHANCE_LEAST < entries < CHANCE_MOST and entries - entries // 5 <= span < 4 * entries):
        return False
    chance = entries * span // (entries + span)
    return abs(runs - chance) <= chance // CHANCE_SHARE


def fit(costs: Costs) -> Model:
    """The cheapest rule for each level, unless the rule of the level below is about as good."""
    rules: list[int] = []
    for row in costs:
        best = row.index(min(row))
        rules.append(rules[-1] if rules and row[rules[-1]] <= row[best] + RULE_BITS else best)
    return tuple(rules)
