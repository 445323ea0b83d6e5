"""The recursive subset coder: the heart of midset.

It codes a non-decreasing sequence whose first and last values the reader already knows. First
comes the subset of every second value, coded in the same way. Each value that is left then lies
between two known neighbours, so only its offset from the lower one is written, with their
difference as the bound:

    level 2     3 . . . . . . . 20 . . . . . . . 41      20 in [3, 41]
    level 1     3 . . . 9 . . . 20 . . . 20. . . 41       9 in [3, 20], 20 in [20, 41]
    level 0     3 . 4 . 9 . 15. 20 . 20. 20. 33. 41       4 in [3, 9], ..., 20 in [20, 20], ...

The bound narrows at each level, and a value between equal neighbours costs nothing. A set becomes
such a sequence when each member's rank is subtracted from it.

This is the interpolative coding of Moffat and Stuiver, with splits at powers of two and with
Larsson's finite-universe code for the offsets (see `rules`).
"""

from collections.abc import Callable

from midset._codec.streams import BitReader, BitWriter
from midset._coder.rules import RULE, OffsetRule
from midset._format.models import Model, rule_at

# Gives a midpoint its rule, from its level, whether it is the first of that level, whether it has
# the last value for a neighbour, and its bound.
RuleFor = Callable[[int, bool, bool, int], OffsetRule]


def by_level(model: Model) -> RuleFor:
    """The rules of a single set, which look at the level alone."""
    return lambda level, *_: RULE[rule_at(model, level)]


def write_subset(
    writer: BitWriter, values: list[int], steps: int, rule_for: RuleFor, level: int = 0
) -> None:
    """Write all of `values` but its two ends.

    `values` holds every 2**level-th value of a sequence of `steps` + 1 values, and the last.
    """
    if len(values) <= 2:
        return
    write_subset(writer, subset(values, 2), steps, rule_for, level + 1)
    for i in range(1, len(values) - 1, 2):
        low, bound = values[i - 1], values[i + 1] - values[i - 1]
        rule = rule_for(level, i == 1, i == len(values) - 2, bound)
        rule.write(writer, values[i] - low, bound, expected(bound, i, steps, level))


def read_subset(
    reader: BitReader, ends: tuple[int, int], steps: int, rule_for: RuleFor, level: int = 0
) -> list[int]:
    """Read the `values` that `write_subset` wrote, given their two ends."""
    count = -(-steps >> level) + 1
    if count <= 2:
        return list(ends[:count])
    known = read_subset(reader, ends, steps, rule_for, level + 1)
    values = [known[(i + 1) // 2] for i in range(count)]  # the odd places are filled in below
    for i in range(1, count - 1, 2):
        low, bound = values[i - 1], values[i + 1] - values[i - 1]
        rule = rule_for(level, i == 1, i == count - 2, bound)
        values[i] = low + rule.read(reader, bound, expected(bound, i, steps, level))
    return values


def subset(values: list[int], stride: int) -> list[int]:
    """Every `stride`-th value, and the last."""
    return values[:-1:stride] + values[-1:]


def expected(bound: int, i: int, steps: int, level: int) -> int:
    """The offset that value `i` of a level would have if the values were evenly spread.

    That is half the bound, except where the end of the sequence cuts the right side short.
    """
    left = 1 << level
    right = min(left, steps - i * left)
    return bound * left // (left + right)
