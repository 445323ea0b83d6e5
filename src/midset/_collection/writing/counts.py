"""Codes counts as the parts pass on their way to the spool: the twin of `_coder`'s `counts`.

Where sheets and marks fall follows from the sizes of the sets alone, so the bytes depend neither
on the threads nor on how the sets were batched.
"""

from array import array
from collections.abc import Iterable, Iterator
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from midset._codec.fields import write_number
from midset._codec.streams import BitWriter
from midset._coder.collection.catalogue import Section
from midset._coder.collection.counts import CountsHead, CountsIndex, encode_counts_index
from midset._collection.layout import COMPILED
from midset._collection.parts import BATCH, Batch, Counted, Part
from midset._engine.encoder.bare import write_record
from midset._engine.encoder.inputs import ArraySource
from midset._engine.encoder.sources import Source
from midset._engine.fields import Framing
from midset._format.constants import MAX_TOTAL
from midset._format.errors import check_total
from midset._format.frame import embedded_frame
from midset._host.workers import in_order
from midset._sets.values import Unsigned

# Reaching one set's counts decodes the directory of a sheet and a block of it. Shorter ones would
# be quicker at that, but leave vector lanes empty and spend more bits on models.
_SHEET_SHIFT, _BLOCK_SHIFT = 16, 8
_SHEET = 1 << _SHEET_SHIFT

_MARK_SHIFT = 9  # there is a mark whenever the sets and members pass a multiple of this power of 2


class CountsWriter:
    """Pass the parts through `without_counts`. It then iterates over the bytes of the sheets."""

    def __init__(self, scratch: BinaryIO, threads: int) -> None:
        self._scratch, self._threads = scratch, threads
        self._waiting: list[Unsigned] = []
        self._sets = self._members = self._taken = self._coded = self._largest = self._total = 0
        self._starts, self._marks, self._members_before = (array("q", [0]) for _ in range(3))

    def without_counts(self, parts: Iterable[Part]) -> Iterator[Batch | Source]:
        for part in parts:
            sets: Batch | Source
            if isinstance(part, Counted):
                sets, pieces = part
                self._mark(np.array([0, sets.count], np.int64))
            elif isinstance(part, Batch) and part.counts is not None:
                sets, pieces = Batch(part.offsets, part.values), [part.counts]
                self._mark(part.offsets)
            else:
                raise ValueError("some of the sets have no counts")
            for piece in pieces:
                self._take(piece)
            if self._taken != self._members:
                raise ValueError("the counts are not in step with the members")
            yield sets
        self._code(self._taken - self._coded)

    def sections(self) -> dict[Section, Iterable[bytes]]:
        """Once all the parts have passed."""
        arrays = self._starts, self._marks, self._members_before
        starts, marks, before = (np.frombuffer(each, np.int64) for each in arrays)
        inner = (marks > 0) & (marks < self._sets)
        head = CountsHead(_SHEET_SHIFT, _BLOCK_SHIFT, self._largest, self._total, int(inner.sum()))
        marks, before = np.r_[0, marks[inner], self._sets], np.r_[0, before[inner], self._members]
        index = encode_counts_index(CountsIndex(head, starts, marks, before), COMPILED)
        return {Section.COUNTS: self, Section.COUNTS_INDEX: [index]}

    def __iter__(self) -> Iterator[bytes]:
        for start in range(0, self._starts[-1], BATCH):
            self._scratch.seek(start)
            yield self._scratch.read(BATCH)

    def _mark(self, offsets: NDArray[np.int64]) -> None:
        for start in range(0, len(offsets) - 1, BATCH):
            before = offsets[start : start + BATCH + 1] + self._members
            positions = np.arange(len(before), dtype=np.int64) + (self._sets + start)
            marked = np.flatnonzero(np.diff((positions + before) >> _MARK_SHIFT)) + 1
            self._marks.frombytes(positions[marked].tobytes())
            self._members_before.frombytes(before[marked].tobytes())
        self._sets, self._members = self._sets + len(offsets) - 1, self._members + int(offsets[-1])

    def _take(self, counts: Unsigned) -> None:
        for start in range(0, len(counts), BATCH):
            self._waiting.append(counts[start : start + BATCH])
            self._taken += len(self._waiting[-1])
            if self._taken - self._coded >= BATCH:
                self._code((self._taken - self._coded) // _SHEET * _SHEET)

    def _code(self, count: int) -> None:
        """Make sheets of the first `count` of the counts that are waiting."""
        if not count:
            return
        counts: Any = np.concatenate(self._waiting) if self._waiting[1:] else self._waiting[0]
        self._waiting = [counts[count:]] if count < len(counts) else []
        self._coded += count
        sheets = (counts[start : start + _SHEET] for start in range(0, count, _SHEET))
        for data, largest, total in in_order(_coded_sheet, sheets, self._threads):
            self._scratch.write(data)
            self._starts.append(self._starts[-1] + len(data))
            self._largest, self._total = max(self._largest, largest), self._total + total
            check_total(self._total)


def _coded_sheet(counts: Unsigned) -> tuple[bytes, int, int]:
    """Its bytes, its largest count and its total."""
    largest = int(counts.max())
    if largest * len(counts) > MAX_TOTAL:  # only then can the running totals wrap
        check_total(sum(counts.tolist()))
    lasts: Any = counts.cumsum(dtype=np.uint64 if largest * len(counts) >> 32 else np.uint32)
    total, writer = int(lasts[-1]), BitWriter()
    lasts -= lasts.dtype.type(1)
    source = ArraySource(lasts[:-1], 1)
    if not (counts[0] and counts[-1] and source.in_order):
        raise ValueError("a member has a count of 0")
    write_number(writer, total)
    write_record(writer, source, Framing(embedded_frame(total - 1, _BLOCK_SHIFT)), False)
    return writer.bits().tobytes(), largest, total
