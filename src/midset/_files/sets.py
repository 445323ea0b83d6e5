"""Many sets on their way to or from a file: what a writer takes, and what readers share."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from midset._collection.collection import Collection
from midset._collection.parts import Batch
from midset._files.chunks import Chunks, Ids, Single
from midset._files.phrases import shown


class SetStream:
    """Iterates over batches of short sets, and over long ones alone, with the first one's number.

    A lone set stands for a collection of one. `on_sets` is told of the sets that are done.
    """

    def __init__(
        self, stored: Single | Collection, on_sets: Callable[[int], None] = lambda count: None
    ) -> None:
        self._stored, self._on_sets = stored, on_sets
        self._collection = stored if isinstance(stored, Collection) else None
        self._keys = None if self._collection is None else self._collection._keys
        self.count = 1 if self._collection is None else len(stored)
        self.key_type = None if self._keys is None else self._keys.kind

    def __iter__(self) -> Iterator[tuple[int, Batch | Chunks]]:
        if not isinstance(self._stored, Collection):
            yield 0, Chunks(self._stored, self._on_sets)
            return
        first = 0
        for part in self._stored._parts():
            count = len(part) if isinstance(part, Batch) else 1
            yield first, part if isinstance(part, Batch) else Chunks(self._stored[first])
            self._on_sets(count)
            first += count

    def keys(self, start: int, stop: int) -> list[Any] | None:
        return None if self._keys is None else self._keys.between(start, stop)

    def pairs(self) -> Iterator[tuple[NDArray[np.int64], Ids]]:
        """Each member beside its set's number, a bounded number at a time but never none."""
        for first, some in self:
            if isinstance(some, Chunks):
                yield from ((np.full(len(chunk), first), chunk) for chunk in some)
            elif len(some.values):
                numbers = np.arange(first, first + len(some))
                yield np.repeat(numbers, np.diff(some.offsets)), some.values

    def batches(self) -> Iterator[tuple[int, Batch]]:
        """For the formats that need each set whole."""
        for first, some in self:
            if isinstance(some, Chunks):
                some = Batch(np.array([0, some.count], np.int64), some.whole())
            yield first, some

    def extent(self) -> tuple[int, int]:
        """The number of members, and the smallest universe that would hold them."""
        members = end = 0
        for _, some in SetStream(self._stored):
            if isinstance(some, Chunks):
                members, end = members + some.count, max(end, some.end)
            elif len(some.values):
                members, end = members + len(some.values), max(end, int(some.values.max()) + 1)
        return members, end

    def width(self) -> int:
        """Their universe, or else the columns of the matrix that they came from, or the least."""
        columns = None if self._collection is None else self._collection._columns
        return self._stored.universe or columns or self.extent()[1]


def by_key(entries: Iterable[tuple[str, Any, Ids]]) -> dict[Any, Ids]:
    """Takes each set with its place and its key. Sets that have the same key are joined."""
    sets: dict[Any, list[Ids]] = {}
    kind, low, high = None, 0, 0
    for place, key, members in entries:
        kind = kind or type(key)
        if key is None:
            raise ValueError(f"{place}: the key is null")
        if kind not in (str, int):
            raise ValueError(f"{place}: the key {key} is neither a string nor an integer")
        if type(key) is not kind:
            name = shown(key) if isinstance(key, str) else key
            raise ValueError(f"{place}: the key {name} makes a mix of strings and integers")
        if kind is int:
            low, high = min(low, key), max(high, key)
            if low < -(2**63) or high >= (2**63 if low else 2**64):
                raise ValueError(f"{place}: with the key {key}, no type of 64 bits holds them all")
        sets.setdefault(key, []).append(members)
    return {key: np.concatenate(some) if some[1:] else some[0] for key, some in sets.items()}
