"""Joins the pieces of one set, on disk once they are many."""

from typing import Any

import numpy as np

from midset._collection.parts import BATCH, Batch, Counted, Part, joined, single
from midset._engine.encoder.inputs import ArraySource
from midset._host.disk.scratch import Shelf


class GrowingSet:
    def __init__(self, folder: str | None) -> None:
        self._folder = folder
        self._pieces: list[Batch] = []
        self._shelves: list[Shelf] = []  # for the members, and for any counts

    def add(self, piece: Batch) -> None:
        """Its members lie above those before, and have their type."""
        self._pieces.append(piece)
        if not self._shelves and sum(len(each.values) for each in self._pieces) > BATCH:
            self._dtype = piece.values.dtype
            self._shelves = [Shelf(self._folder) for _ in range(1 + (piece.counts is not None))]
        if self._shelves:
            for each in self._pieces:
                self._shelves[0].put(each.values)
                if each.counts is not None:
                    self._shelves[1].put(each.counts.astype(np.uint64, copy=False))
            self._pieces.clear()

    def whole(self) -> Batch:
        """A batch of one set, whose arrays may be mapped from files."""
        if not self._shelves:
            pieces = joined(self._pieces)
            return single(pieces.values, pieces.counts)
        types: Any = self._dtype, np.uint64
        return single(*map(Shelf.mapped, self._shelves, types))


def never_copied(batch: Batch) -> Part:
    """A huge set that is alone in its batch, as a part that is read where it lies."""
    if len(batch) > 1 or len(batch.values) <= BATCH:
        return batch
    source, counts = ArraySource(batch.values, 1), batch.counts
    if counts is None:
        return source
    return Counted(source, (counts[at : at + BATCH] for at in range(0, len(counts), BATCH)))
