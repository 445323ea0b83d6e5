"""Holds the sets between the two passes of a write, in segments.

The rules must be known before the first set is coded, and the sets arrive only once. A segment is
the unit of work for a thread. Where segments end follows from the sizes of the sets alone, so the
file depends neither on the threads nor on the form in which the sets came.
"""

import pickle
from collections.abc import Iterable, Iterator
from typing import BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from midset._collection.parts import Batch, Counted, Part, check_total, joined, sliced, total_of
from midset._collection.rows import from_gaps, to_gaps
from midset._engine.encoder.inputs import stored_source
from midset._engine.encoder.sources import Source
from midset._format.constants import LONGEST_SHORT, MAX_MEMBERS
from midset._format.errors import LimitError
from midset._sets.options import encode
from midset._sets.set import MidSet
from midset._sets.values import as_unsigned

SEGMENT = 1 << 16  # a segment ends with the set that brings its sets and members to this many
_IN_MEMORY = 32 << 20  # bytes of segments that are kept as they are


class Segment(NamedTuple):
    first: int
    batch: Batch
    unexpanded: dict[int, bytes]  # long sets that did not come as arrays; their rows are empty
    totals: dict[int, bytes]  # with counts, the running totals of each of those, as a stored set

    def source(self, row: int) -> Source:
        stored = MidSet.from_bytes(self.unexpanded[row])
        return stored_source(stored, 0, len(stored))


class Summary(NamedTuple):
    first: int
    members_before: int
    short_weight: int  # the short sets and their members
    has_long: bool
    total_before: int  # the sum of the counts


def short_weights(segment: Segment) -> NDArray[np.int64]:
    sizes = np.diff(segment.batch.offsets)
    weights = np.where(sizes > LONGEST_SHORT, 0, sizes + 1)
    weights[list(segment.unexpanded)] = 0
    return weights


def _expanded(stored: bytes, totals: bytes | None) -> Batch:
    values, counts = MidSet.from_bytes(stored).to_numpy(MAX_MEMBERS), None
    if totals is not None:
        running = MidSet.from_bytes(totals).to_numpy(MAX_MEMBERS)
        counts = np.diff(running, prepend=running.dtype.type(0))
    return Batch(np.array([0, len(values)], np.int64), values, counts)


class Spool:
    def __init__(self, file: BinaryIO, parts: Iterable[Part], has_counts: bool = False) -> None:
        self.has_counts = has_counts
        self.sets = self.members = self.largest = self.total = 0
        self.summaries: list[Summary] = []
        self._file, self._room = file, _IN_MEMORY
        self._kept: list[Segment | int] = []  # each segment, or its place in the file
        self._open: list[Batch] = []
        self._unexpanded: dict[int, bytes] = {}
        self._totals: dict[int, bytes] = {}
        self._first = self._before = 0  # the sets and the members before the open segment
        for part in parts:
            if isinstance(part, Batch):
                self._add_batch(part)
            elif isinstance(part, Counted):
                self._add_source(*part)
            else:
                self._add_source(part, None)
        self._close_segment()

    def __iter__(self) -> Iterator[Segment]:
        return map(self.segment, range(len(self._kept)))

    def segment(self, number: int) -> Segment:
        kept = self._kept[number]
        if isinstance(kept, Segment):
            return kept
        self._file.seek(kept)
        sets, members, dtype, gaps, counts, unexpanded, totals = pickle.load(self._file)
        counts = None if counts is None else as_unsigned(counts)
        batch = Batch(np.empty(sets + 1, np.int64), np.empty(members, dtype), counts)
        from_gaps(gaps, batch.offsets, batch.values)
        return Segment(self.summaries[number].first, batch, unexpanded, totals)

    def whole(self) -> Batch:
        """All the sets in memory, the unexpanded ones too."""
        pieces = []
        for segment in self:
            start = 0
            for row, data in segment.unexpanded.items():
                long = _expanded(data, segment.totals.get(row))
                pieces += [sliced(segment.batch, start, row), long]
                start = row + 1
            pieces.append(sliced(segment.batch, start, len(segment.batch)))
        return joined(pieces)

    def _add_source(self, source: Source, totals: Source | None) -> None:
        self.largest = max(self.largest, source.largest)
        data = encode(source, None, None, "flat")
        running = None if totals is None else encode(totals, None, None, "flat")
        if source.count <= LONGEST_SHORT:
            return self._take(_expanded(data, running), source.count)
        self._unexpanded[self.sets - self._first] = data
        if running is not None:
            self._totals[self.sets - self._first] = running
        nothing = np.empty(0, np.uint32)
        empty = Batch(np.zeros(2, np.int64), nothing, nothing if self.has_counts else None)
        self._take(empty, source.count)

    def _add_batch(self, batch: Batch) -> None:
        self.largest = max(self.largest, int(batch.values.max(initial=0)))
        weights, start = batch.offsets + np.arange(len(batch.offsets)), 0
        while start < len(batch):
            room = SEGMENT - self._weight()
            stop = min(int(weights.searchsorted(weights[start] + room)), len(batch))
            piece, start = sliced(batch, start, stop), stop
            self._take(piece, len(piece.values))

    def _weight(self) -> int:
        return self.sets - self._first + self.members - self._before

    def _take(self, piece: Batch, members: int) -> None:
        self._open.append(piece)
        self.sets, self.members = self.sets + len(piece), self.members + members
        if self.members > MAX_MEMBERS:
            raise LimitError(f"a collection can have at most {MAX_MEMBERS:,} members in all")
        if self._weight() >= SEGMENT:
            self._close_segment()

    def _close_segment(self) -> None:
        if not self._open:
            return
        batch = joined(self._open)
        segment = Segment(self._first, batch, self._unexpanded, self._totals)
        weights = short_weights(segment)
        self.summaries.append(
            Summary(self._first, self._before, int(weights.sum()), not weights.all(), self.total)
        )
        self._open, self._unexpanded, self._totals = [], {}, {}
        self._first, self._before = self.sets, self.members
        if batch.counts is not None:
            self.total += total_of(batch.counts)
            self.total += sum(MidSet.from_bytes(each)[-1] for each in segment.totals.values())
            check_total(self.total)
        self._keep(segment)

    def _keep(self, segment: Segment) -> None:
        offsets, values, counts = segment.batch.offsets, segment.batch.values, segment.batch.counts
        self._room -= offsets.nbytes + values.nbytes + (0 if counts is None else counts.nbytes)
        self._room -= sum(map(len, [*segment.unexpanded.values(), *segment.totals.values()]))
        if self._room >= 0:
            self._kept.append(segment)
            return
        self._kept.append(self._file.tell())
        if counts is not None:
            counts = counts.astype(np.min_scalar_type(counts.max(initial=0)), copy=False)
        shape, gaps = (len(segment.batch), len(values), values.dtype), to_gaps(offsets, values)
        pickle.dump((*shape, gaps, counts, segment.unexpanded, segment.totals), self._file)
