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

from midset._collection.parts import Batch, Counted, Part, joined, sliced
from midset._collection.rows import from_gaps, to_gaps
from midset._engine.encoder.inputs import stored_source
from midset._engine.encoder.sources import Source
from midset._format.constants import LONGEST_SHORT, MAX_MEMBERS
from midset._format.errors import LimitError
from midset._sets.options import encode
from midset._sets.set import MidSet

SEGMENT = 1 << 16  # a segment ends with the set that brings its sets and members to this many
_IN_MEMORY = 32 << 20  # bytes of segments that are kept as they are


class Segment(NamedTuple):
    first: int
    batch: Batch
    unexpanded: dict[int, bytes]  # long sets that did not come as arrays; their rows are empty

    def source(self, row: int) -> Source:
        stored = MidSet.from_bytes(self.unexpanded[row])
        return stored_source(stored, 0, stored._count)


class Summary(NamedTuple):
    first: int
    members_before: int
    short_weight: int  # the short sets and their members
    has_long: bool


def short_weights(segment: Segment) -> NDArray[np.int64]:
    sizes = np.diff(segment.batch.offsets)
    weights = np.where(sizes > LONGEST_SHORT, 0, sizes + 1)
    weights[list(segment.unexpanded)] = 0
    return weights


def _expanded(stored: bytes) -> Batch:
    values = MidSet.from_bytes(stored).to_numpy(MAX_MEMBERS)
    return Batch(np.array([0, len(values)], np.int64), values)


class Spool:
    def __init__(self, file: BinaryIO, parts: Iterable[Part]) -> None:
        self.sets = self.members = self.largest = 0
        self.summaries: list[Summary] = []
        self._file, self._room = file, _IN_MEMORY
        self._kept: list[Segment | int] = []  # each segment, or its place in the file
        self._open: list[Batch] = []
        self._unexpanded: dict[int, bytes] = {}
        self._first = self._before = 0  # the sets and the members before the open segment
        for part in parts:
            if isinstance(part, Batch):
                self._add_batch(part)
            else:
                assert not isinstance(part, Counted)
                self._add_source(part)
        self._close_segment()

    def __iter__(self) -> Iterator[Segment]:
        return map(self.segment, range(len(self._kept)))

    def segment(self, number: int) -> Segment:
        kept = self._kept[number]
        if isinstance(kept, Segment):
            return kept
        self._file.seek(kept)
        sets, members, dtype, gaps, unexpanded = pickle.load(self._file)
        batch = Batch(np.empty(sets + 1, np.int64), np.empty(members, dtype))
        from_gaps(gaps, batch.offsets, batch.values)
        return Segment(self.summaries[number].first, batch, unexpanded)

    def whole(self) -> Batch:
        """All the sets in memory, the unexpanded ones too."""
        pieces = []
        for segment in self:
            start = 0
            for row, data in segment.unexpanded.items():
                pieces += [sliced(segment.batch, start, row), _expanded(data)]
                start = row + 1
            pieces.append(sliced(segment.batch, start, len(segment.batch)))
        return joined(pieces)

    def _add_source(self, source: Source) -> None:
        self.largest = max(self.largest, source.largest)
        data = encode(source, None, None, "flat")
        if source.count <= LONGEST_SHORT:
            return self._take(_expanded(data), source.count)
        self._unexpanded[self.sets - self._first] = data
        self._take(Batch(np.zeros(2, np.int64), np.empty(0, np.uint32)), source.count)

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
        segment = Segment(self._first, joined(self._open), self._unexpanded)
        weights = short_weights(segment)
        summary = Summary(self._first, self._before, int(weights.sum()), not weights.all())
        self.summaries.append(summary)
        self._open, self._unexpanded, self._first, self._before = [], {}, self.sets, self.members
        offsets, values = segment.batch.offsets, segment.batch.values
        self._room -= offsets.nbytes + values.nbytes + sum(map(len, segment.unexpanded.values()))
        if self._room >= 0:
            self._kept.append(segment)
            return
        self._kept.append(self._file.tell())
        shape = len(segment.batch), len(values), values.dtype
        pickle.dump((*shape, to_gaps(offsets, values), segment.unexpanded), self._file)
