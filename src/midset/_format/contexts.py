"""The table of rules that all the bundles of a collection share. Part of the stored format.

Each codeword of a bundle has a context, which is its place in the table. The row says what the
codeword stands for, and the column how wide its bound is.
"""

from dataclasses import dataclass

from midset._format.constants import FARTHEST_BASE

# Rows for counts. The three for extras serve a set with no base, with part of one, and with all.
BASE, LOST, BELOW, EXTRAS_ALONE, EXTRAS_TO_PART, EXTRAS_TO_ALL = range(6)
COUNTS = 6

# The roles of a subset: ranks in the base, and extras around a pivot or without one.
DROPPED, KEPT, LEFT, RIGHT, WHOLE = range(5)
ROLES = 5

LEVELS = 8  # the last one serves all those above it
COLUMNS = 22
CONTEXTS = (COUNTS + ROLES * LEVELS * 4) * COLUMNS


@dataclass(frozen=True)
class RuleTable:
    """What the reader knows before a bundle begins."""

    largest: int  # no member is larger
    rules: bytes  # one for each context
    reach: int = FARTHEST_BASE  # a base is at most this many sets back


def count_context(row: int, bound: int) -> int:
    return row * COLUMNS + bound.bit_length()


def midpoint_context(role: int, level: int, is_first: bool, is_last: bool, bound: int) -> int:
    """The first and the last midpoint of a level have an end of the range for a neighbour."""
    row = COUNTS + (role * LEVELS + min(level, LEVELS - 1)) * 4 + 2 * is_first + is_last
    return row * COLUMNS + bound.bit_length() // 3
