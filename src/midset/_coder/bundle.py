"""A bundle: consecutive short sets of a collection, each told by how it differs from another.

    base     3 . 7 8 . . 20 31        an earlier set of the bundle
    set      3 5 7 8 . 12 . 31        drops the member of rank 3, and has the extras 5 and 12

The dropped ranks and the extras are subsets, and go through the recursive subset coder. Where a
set has a pivot, such as a node's own number, its extras are told by their distances from that.
Every count is one codeword under the bound that is left, and takes its rule from the table.
"""

from bisect import bisect_left
from collections.abc import Sequence
from functools import partial

from midset._codec.streams import BitReader, BitWriter
from midset._coder.rules import BUNDLE_RULE, OffsetRule
from midset._coder.subset import read_subset, write_subset
from midset._format import contexts
from midset._format.constants import LONGEST_SHORT
from midset._format.contexts import BASE, BELOW, DROPPED, KEPT, LEFT, LOST, RIGHT, WHOLE, RuleTable
from midset._format.errors import CorruptDataError

Members = list[int]


def write_short_set(
    out: "Writing", members: Members, earlier: Sequence[Members], back: int, pivot: int | None
) -> None:
    """Write a set that follows the `earlier` ones, with its base `back` places before it."""
    out.count(BASE, back, min(len(earlier), out.table.reach))
    base, present = earlier[-back] if back else [], set(members)
    kept = [rank for rank, member in enumerate(base) if member in present]
    if back:
        dropped = _others(kept, len(base))
        out.count(LOST, len(dropped), len(base) - 1)
        if len(dropped) <= len(kept):
            out.subset(DROPPED, dropped, len(base))
        else:
            out.subset(KEPT, kept, len(base))

    extras, universe = sorted(present.difference(base)), out.table.largest + 1
    out.count(_extras_row(kept, base), len(extras), min(universe, LONGEST_SHORT))
    if pivot is None:
        return out.subset(WHOLE, extras, universe)
    pivot = min(pivot, universe - 1)
    below, fewest = bisect_left(extras, pivot), max(len(extras) - (universe - pivot), 0)
    out.count(BELOW, below - fewest, min(len(extras), pivot) - fewest)
    out.subset(LEFT, [pivot - 1 - extra for extra in reversed(extras[:below])], pivot)
    out.subset(RIGHT, [extra - pivot for extra in extras[below:]], universe - pivot)


def read_short_set(source: "Reading", earlier: Sequence[Members], pivot: int | None) -> Members:
    """Read what `write_short_set` wrote."""
    back = source.count(BASE, min(len(earlier), source.table.reach))
    base, kept = earlier[-back] if back else [], []
    if back:
        if not base:
            raise CorruptDataError("damaged data: a set has an empty base")
        lost = source.count(LOST, len(base) - 1)
        if lost <= len(base) - lost:
            kept = _others(source.subset(DROPPED, lost, len(base)), len(base))
        else:
            kept = source.subset(KEPT, len(base) - lost, len(base))

    universe = source.table.largest + 1
    count = source.count(_extras_row(kept, base), min(universe, LONGEST_SHORT))
    if pivot is None:
        extras = source.subset(WHOLE, count, universe)
    else:
        pivot = min(pivot, universe - 1)
        fewest = max(count - (universe - pivot), 0)
        below = fewest + source.count(BELOW, min(count, pivot) - fewest)
        extras = [pivot - 1 - distance for distance in source.subset(LEFT, below, pivot)]
        extras += [pivot + each for each in source.subset(RIGHT, count - below, universe - pivot)]

    members = sorted({*(base[rank] for rank in kept), *extras})
    if not len(members) == len(kept) + count <= LONGEST_SHORT:
        raise CorruptDataError("damaged data: a set of a bundle does not add up")
    return members


def _others(ranks: list[int], size: int) -> list[int]:
    return sorted(set(range(size)).difference(ranks))


def _extras_row(kept: list[int], base: Members) -> int:
    if not base:
        return contexts.EXTRAS_ALONE
    return contexts.EXTRAS_TO_PART if len(kept) < len(base) else contexts.EXTRAS_TO_ALL


class Writing:
    """Counts and subsets to bits, under the rules of a table."""

    def __init__(self, writer: BitWriter, table: RuleTable) -> None:
        self.writer, self.table = writer, table

    def count(self, row: int, count: int, bound: int) -> None:
        _count_rule(self.table, row, bound).write(self.writer, count, bound, bound // 2)

    def subset(self, role: int, members: Members, universe: int) -> None:
        heights = [member - rank for rank, member in enumerate(members)]
        values, rule_for = [0, *heights, universe - len(members)], partial(_rule, self.table, role)
        write_subset(self.writer, values, len(members) + 1, rule_for)


class Reading:
    """The mirror of `Writing`."""

    def __init__(self, reader: BitReader, table: RuleTable) -> None:
        self.reader, self.table = reader, table

    def count(self, row: int, bound: int) -> int:
        return _count_rule(self.table, row, bound).read(self.reader, bound, bound // 2)

    def subset(self, role: int, count: int, universe: int) -> Members:
        ends, rule_for = (0, universe - count), partial(_rule, self.table, role)
        heights = read_subset(self.reader, ends, count + 1, rule_for)[1:-1]
        return [height + rank for rank, height in enumerate(heights)]


def _count_rule(table: RuleTable, row: int, bound: int) -> OffsetRule:
    return BUNDLE_RULE[table.rules[contexts.count_context(row, bound)]]


def _rule(
    table: RuleTable, role: int, level: int, is_first: bool, is_last: bool, bound: int
) -> OffsetRule:
    return BUNDLE_RULE[
        table.rules[contexts.midpoint_context(role, level, is_first, is_last, bound)]
    ]
