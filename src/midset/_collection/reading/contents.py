"""What an open collection offers in any format. A subclass for each format finds the parts."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from midset._coder.collection.catalogue import Ordering
from midset._coder.collection.reader import MISMATCH
from midset._collection.keys.table import KeyTable
from midset._collection.parts import Precedent
from midset._collection.reading.counts import StoredCounts
from midset._collection.reading.files import CollectionBytes
from midset._collection.reading.lazy import lazy
from midset._collection.reading.payload import Payload
from midset._collection.reading.walker import Walker
from midset._engine.fields import Framing
from midset._engine.regions.body import CheckedBody
from midset._format.errors import CorruptDataError
from midset._format.frame import Frame
from midset._sets.batches import sorted_with_order
from midset._sets.set import MidSet
from midset._sets.values import Unsigned


class Contents(ABC):
    version: int
    data: CollectionBytes  # the whole file
    body: CheckedBody
    frame: Frame  # this and the largest member are in the caller's own ids
    largest: int  # in format 1, only a bound
    framing: Framing  # of the records as they are stored
    sets: int
    members: int
    columns: int | None = None
    ordering: Ordering = "none"
    precedent: Precedent | None = None
    has_counts = False
    moves_sets = False  # whether it has `numbers`

    @abstractmethod
    def open_payload(self) -> Payload: ...

    @abstractmethod
    def landmarks(self) -> list[tuple[int, int]]:
        """Numbers of sets, from 0 to the end, each with the count of the members before it."""

    @abstractmethod
    def verify_rest(self, largest: int) -> None:
        """Check what reading all the sets has not, given the largest member that it found."""

    @lazy
    def walkers(self) -> dict[object, Walker]:
        """Those of unfinished iterators. Held by these, they would keep the file after `close`."""
        return {}

    @lazy
    def keys(self) -> KeyTable | None:
        return None

    @lazy
    def counts(self) -> StoredCounts:
        return self.open_counts()

    def open_counts(self) -> StoredCounts:
        raise ValueError("this collection has no counts: write it with counts=True")

    @property
    def numbers(self) -> NDArray[np.int64] | None:
        """The number under which the set at each position is stored, if they differ."""
        return None

    @property
    def own_ids(self) -> NDArray[np.uint64] | None:
        """The caller's id for each stored one, if they differ."""
        return None

    @lazy
    def stored_ids(self) -> tuple[MidSet, NDArray[Any]]:
        """The way back from `own_ids`: the set of them, and the stored id of each by its rank."""
        assert self.own_ids is not None
        ascending, order = sorted_with_order(self.own_ids)
        return MidSet(ascending), np.arange(len(ascending)) if order is None else order

    @property
    def is_ordered(self) -> bool:
        """Whether the payload has other ids than the caller's."""
        return self.ordering in ("ids", "graph")

    @property
    def universe(self) -> int | None:
        return self.frame.ceiling + 1 if self.frame.has_universe else None

    @lazy
    def payload(self) -> Payload:
        return self.open_payload()

    @lazy
    def walker(self) -> Walker:
        """The one that single reads share, so that a set's neighbours are quick to reach."""
        return Walker(self.payload, shared=True)

    def empty(self, count: int) -> Unsigned:
        return np.empty(count, np.uint64) if self.largest >> 32 else np.empty(count, np.uint32)


def mismatch() -> CorruptDataError:
    return CorruptDataError(f"damaged data: {MISMATCH}")
