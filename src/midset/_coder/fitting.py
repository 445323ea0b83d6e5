"""Which models are worth measuring on a column."""

from midset._codec.streams import BitWriter
from midset._coder.choice import OWN, Choice, model_of, write_choice
from midset._coder.rules import RULE
from midset._format.constants import TINY
from midset._format.frame import depth_of
from midset._format.models import RULES, Model, rule_at
from midset._format.tuning import (
    SAMPLE_BITS,
    SAMPLE_LEAST,
    SAMPLE_MOST,
    SAMPLE_SHARE,
    SHORT,
    UNSURE,
    fit,
)


def candidates(values: list[int], shared: Model | None, forced: int | None) -> list[Choice]:
    """The choices to measure. Flat is among them, so a misleading sample can do no harm."""
    steps = len(values) - 1
    if steps <= TINY:
        return [None]
    if forced is not None:
        return [forced]
    choices: list[Choice] = [None, *range(OWN)] if shared else [*range(OWN)]
    if steps <= SHORT:
        return choices
    costs = [level_costs(values, level) for level in range(depth_of(steps))]

    def estimate(choice: Choice) -> int:
        writer, model = BitWriter(), model_of(choice, shared)
        write_choice(writer, choice, steps, shared)
        return writer.position + sum(row[rule_at(model, level)] for level, row in enumerate(costs))

    ready, own = min(choices, key=estimate), fit(costs)
    if estimate(ready) <= estimate(own):
        return [ready, 0]
    return [own, ready, 0] if steps <= UNSURE else [own, 0]


def level_costs(values: list[int], level: int) -> list[int]:
    """What each rule would spend on a level, from evenly spaced midpoints."""
    reach = 1 << level
    midpoints = range(reach, len(values) - reach, 2 * reach)
    wanted = min(max(len(midpoints) // SAMPLE_SHARE, SAMPLE_LEAST), SAMPLE_MOST)
    stride = len(midpoints) // wanted | 1  # odd, so as not to fall in step with binary patterns
    writers = [BitWriter() for _ in range(RULES)]
    for i in midpoints[stride // 2 :: stride]:
        offset, bound = values[i] - values[i - reach], values[i + reach] - values[i - reach]
        excess = max(bound.bit_length() - SAMPLE_BITS, 0)
        for rule, writer in zip(RULE, writers, strict=True):
            rule.write(writer, offset >> excess, bound >> excess, bound >> excess + 1)
    return [stride * writer.position for writer in writers]
