"""The counts of an open collection. They join sets that have been read without them."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import SupportsIndex

import numpy as np
from numpy.typing import NDArray

from midset._codec.streams import BitReader
from midset._coder.collection.catalogue import Catalogue, Section
from midset._coder.collection.counts import BAD_COUNTS, read_counts_head
from midset._collection.parts import BATCH, Batch, Counted, Part
from midset._collection.reading.payload import Payload
from midset._collection.reading.sheets import SheetReader
from midset._engine.encoder.sources import Source
from midset._engine.regions.body import CheckedBody
from midset._engine.regions.sets import Partition
from midset._format.errors import check_count, insist
from midset._host.workers import in_order
from midset._sets.values import Unsigned

_LONGEST_HEAD = 40  # bytes: three numbers of under 90 bits, and two short fields


class StoredCounts:
    """A block of their index is decoded when it is first needed. Threads can share it."""

    def __init__(self, catalogue: Catalogue, body: CheckedBody, payload: Payload) -> None:
        census, (start, stop) = catalogue.census, catalogue.span(Section.COUNTS_INDEX)
        self.origin, self.members = catalogue.span(Section.COUNTS)[0], census.members
        reader = BitReader(body.part(start, min(start + _LONGEST_HEAD, stop)))
        self.head = head = read_counts_head(reader, catalogue)

        def cuts(start: int, count: int, total: int) -> Partition:
            return Partition(body, start, 8 * stop, count, total)

        between, size = max(head.sheets(self.members) - 1, 0), catalogue.sizes[Section.COUNTS]
        self.starts = cuts(8 * start + reader.position, between, size)
        self.marks = cuts(self.starts.end, head.marks, census.sets)
        self.rising = cuts(self.marks.end, head.marks, self.members + head.marks + 1)
        insist(-(-self.rising.end // 8) == stop, BAD_COUNTS)
        self.rising.piece(0)  # which refuses a member 0, so that no mark is under its own number
        self._payload, self._wide = payload, head.largest >= 2**32
        self._idle: list[SheetReader] = []  # so that a set's neighbours are quick to reach

    def new_reader(self, wide: bool) -> SheetReader:
        return SheetReader(self, self._payload, wide)

    def of_set(self, index: SupportsIndex, max_count: int) -> Unsigned:
        try:
            reader = self._idle.pop()
        except IndexError:
            reader = self.new_reader(self._wide)
        start, stop = reader.span_of(index)
        check_count(stop - start, max_count)
        reader.fill(start, counts := self._empty(stop - start))
        self._idle.append(reader)
        return counts

    def of_rows(self, positions: NDArray[np.int64], batch: Batch, threads: int) -> Unsigned:
        """The counts of a batch that holds the sets at these positions."""
        counts, sizes = self._empty(len(batch.values)), np.diff(batch.offsets)

        def pick(rows: NDArray[np.intp]) -> None:
            reader = self.new_reader(self._wide)
            reader.pick(positions[rows], sizes[rows], batch.offsets[rows], counts)

        shares = np.array_split(positions.argsort(kind="stable"), min(threads, len(positions) + 1))
        list(in_order(pick, shares, threads))
        return counts

    def of_stretch(self, first: int, before: int, batch: Batch, threads: int = 1) -> Unsigned:
        """The counts of consecutive sets from position `first`, which has members `before` it."""
        self.new_reader(self._wide).check_marks(first, before, batch.offsets)
        counts = self._empty(len(batch.values))
        share = max(len(counts) // threads + 1, 1 << self.head.sheet_shift)

        def fill(start: int) -> None:
            self.new_reader(self._wide).fill(before + start, counts[start : start + share])

        list(in_order(fill, range(0, len(counts), share), threads))
        return counts

    def attached(self, parts: Iterable[Part], most: int) -> Iterator[Batch | Counted]:
        """All the sets of the collection, by position, with their counts."""
        first = before = 0
        for part in parts:
            if isinstance(part, Source):
                offsets = np.array([0, part.count], np.int64)
                self.new_reader(self._wide).check_marks(first, before, offsets)
                yield Counted(part, self._pieces(before, before + part.count, most))
                first, before = first + 1, before + part.count
            elif isinstance(part, Batch):
                yield replace(part, counts=self.of_stretch(first, before, part))
                first, before = first + len(part), before + len(part.values)

    def verify(self, parts: Iterable[Part]) -> None:
        largest = total = 0
        for part in self.attached(parts, BATCH):
            for counts in part.counts if isinstance(part, Counted) else [part.counts]:
                if counts is not None and len(counts):
                    largest, total = max(largest, int(counts.max())), total + _exact_sum(counts)
        insist((largest, total) == (self.head.largest, self.head.total), BAD_COUNTS)

    def _pieces(self, start: int, stop: int, most: int) -> Iterator[Unsigned]:
        reader = self.new_reader(self._wide)
        for place in range(start, stop, most):
            reader.fill(place, counts := self._empty(min(most, stop - place)))
            yield counts

    def _empty(self, length: int) -> Unsigned:
        return np.empty(length, np.uint64) if self._wide else np.empty(length, np.uint32)


def _exact_sum(counts: Unsigned) -> int:
    may_wrap = int(counts.max()) * len(counts) >> 64
    return sum(counts.tolist()) if may_wrap else int(counts.sum(dtype=np.uint64))
