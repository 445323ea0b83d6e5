"""The counts of all the members, by the caller's own positions and ids, so no order moves them.

They are cut into *sheets* of equal length. The running totals of a sheet rise strictly, so they
are a set, and go through the recursive subset coder:

    counts    1 1 4 1 2          totals less 1    0 1 5 6 (8)

A *mark* says how many members come before a set. The sizes of the few sets that lie between it
and another give that one's place among the counts.
"""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from midset._codec.fields import read_number, write_number
from midset._codec.streams import BitReader, BitWriter
from midset._coder.collection.catalogue import Catalogue, Section
from midset._coder.collection.index import read_cuts
from midset._coder.collection.toolkit import PYTHON, Toolkit
from midset._coder.embedded import read_embedded, write_embedded
from midset._format.constants import LONGEST_SHEET_SHIFT, LONGEST_SHIFT
from midset._format.errors import insist

BAD_COUNTS = "the counts do not match their index"


class CountsHead(NamedTuple):
    sheet_shift: int  # a sheet has 2**sheet_shift counts; the last may have fewer
    shift: int  # and its totals are cut into blocks of 2**shift steps
    largest: int  # of the counts, or 0 if there is none
    total: int
    marks: int

    def sheets(self, members: int) -> int:
        return -(-members >> self.sheet_shift)


class CountsIndex(NamedTuple):
    """Each array starts with 0, and ends with the total of what it counts."""

    head: CountsHead
    starts: NDArray[np.int64]  # the first byte of each sheet
    marks: NDArray[np.int64]  # positions of sets
    members_before: NDArray[np.int64]


def encode_sheet(counts: Sequence[int], shift: int) -> bytes:
    *lasts, last = (total - 1 for total in accumulate(counts))
    writer = BitWriter()
    write_number(writer, last + 1)
    write_embedded(writer, lasts, last, shift)
    return writer.bits().tobytes()


def read_sheet(data: bytes, length: int, head: CountsHead) -> list[int]:
    reader = BitReader(data)
    total = read_number(reader)
    insist(total >= length, BAD_COUNTS)
    lasts = read_embedded(reader, length - 1, total - 1, head.shift).tolist()
    counts = [stop - start for start, stop in pairwise([-1, *lasts, total - 1])]
    insist(-(-reader.position // 8) == len(data) and max(counts) <= head.largest, BAD_COUNTS)
    return counts


def encode_counts_index(index: CountsIndex, toolkit: Toolkit = PYTHON) -> bytes:
    writer, head = BitWriter(), index.head
    writer.write_balanced(head.sheet_shift, LONGEST_SHEET_SHIFT + 1)
    writer.write_balanced(head.shift - 1, LONGEST_SHIFT)
    for number in (head.largest, head.total, head.marks):
        write_number(writer, number)
    rising = index.members_before + np.arange(len(index.members_before))
    for cuts in (index.starts, index.marks, rising):
        toolkit.write_embedded(writer, cuts[1:-1], int(cuts[-1]))
    return writer.bits().tobytes()


def read_counts_head(reader: BitReader, catalogue: Catalogue) -> CountsHead:
    sheet_shift = reader.read_balanced(LONGEST_SHEET_SHIFT + 1)
    shift = 1 + reader.read_balanced(LONGEST_SHIFT)
    head = CountsHead(sheet_shift, shift, *(read_number(reader) for _ in range(3)))
    members, size = catalogue.census.members, catalogue.sizes[Section.COUNTS]
    # A sheet takes a byte or more, which bounds what the index can make us allocate.
    fits = head.sheets(members) <= size and head.marks < max(catalogue.census.sets, 1)
    adds_up = max(members, head.largest) <= head.total <= members * head.largest
    insist(fits and adds_up and bool(members) == bool(size), BAD_COUNTS)
    return head


def read_counts_index(data: bytes, catalogue: Catalogue) -> CountsIndex:
    reader, census = BitReader(data), catalogue.census
    head = read_counts_head(reader, catalogue)
    between = max(head.sheets(census.members) - 1, 0)
    starts = read_cuts(reader, between, catalogue.sizes[Section.COUNTS], PYTHON)
    marks = read_cuts(reader, head.marks, census.sets, PYTHON)
    rising = read_cuts(reader, head.marks, census.members + head.marks + 1, PYTHON)
    insist(-(-reader.position // 8) == len(data), BAD_COUNTS)
    return CountsIndex(head, starts, marks, rising - np.arange(len(rising)))


def check_every_mark(index: CountsIndex, offsets: NDArray[np.int64]) -> None:
    """`offsets` has the members before each position, as the payload gives them."""
    insist((offsets[index.marks] == index.members_before).all(), BAD_COUNTS)
