"""The union of collections, as a stream of parts.

Inputs are merged two at a time, smallest first, and each result streams into the next merge. So a
large input passes through one merge only, and each merge holds one batch of each side.
"""

from collections.abc import Iterable, Iterator, Sequence
from heapq import heapify, heappop, heappush
from itertools import chain
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from midset._collection.keys.table import KeyTable
from midset._collection.merging.keys import check_alike, comparable_keys, unite_keys
from midset._collection.merging.rows import BOTH, FIRST, SECOND, reach, unite_batches
from midset._collection.pairs.grouping import summed
from midset._collection.parts import (
    BATCH,
    Batch,
    Counted,
    Intake,
    Keys,
    Part,
    Precedent,
    pieces_of,
    sliced,
)
from midset._engine.encoder.inputs import ArraySource
from midset._engine.query import algebra
from midset._format.errors import check_total
from midset._host.disk.editions import Edition
from midset._sets.set import MidSet

# Many inputs share the memory of a few, but with less than this each, Python's cost would show.
_LEAST_BATCH = 1 << 14


class Mergeable(Protocol):
    """What a merge needs of a collection."""

    @property
    def universe(self) -> int | None: ...
    @property
    def nbytes(self) -> int: ...
    @property
    def block(self) -> int: ...
    @property
    def has_counts(self) -> bool: ...
    @property
    def _edition(self) -> Edition | None: ...
    @property
    def _precedent(self) -> Precedent | None: ...
    @property
    def _columns(self) -> int | None: ...
    @property
    def _keys(self) -> KeyTable | None: ...
    def __len__(self) -> int: ...
    def __getitem__(self, index: int, /) -> MidSet: ...
    def _parts(self, batch: int, /) -> Iterable[Part]: ...


def merged(
    collections: Sequence[Mergeable], numbers: Sequence[int] = (), folder: str | None = None
) -> Intake:
    """The union, key by key, or else position by position. Only the keys are held in full.

    An error calls the inputs by their `numbers`. Temporary files go in `folder`.
    """
    if not collections:
        raise ValueError("there are no collections to merge")
    numbers = numbers or range(len(collections))
    has_counts = check_alike([each.has_counts for each in collections], numbers, "counts")
    keys = comparable_keys([each._keys for each in collections], numbers)
    batch = max(min(4 * BATCH // len(collections), BATCH), _LEAST_BATCH)
    heap = [
        (each.nbytes, i, _PartQueue(each._parts(batch), keys[i] if keys else None, each))
        for i, each in enumerate(collections)
    ]
    heapify(heap)
    while len(heap) > 1:
        (small_size, _, small), (large_size, i, large) = heappop(heap), heappop(heap)
        heappush(heap, (small_size + large_size, i, _united_stream(large, small, folder)))
    result = heap[0][2]
    united = result.keys
    columns = _largest([each._columns for each in collections])
    return Intake(
        result.rest(), None if united is None else lambda: united, columns, None, has_counts
    )


def common_universe(collections: Sequence[Mergeable]) -> int | None:
    return _largest([each.universe for each in collections])


def _largest(bounds: list[int | None]) -> int | None:
    """An input without a bound may have any members, and then so may the result."""
    return None if None in bounds else max(bound or 0 for bound in bounds)


class _PartQueue:
    """Parts that can be taken a few sets at a time."""

    def __init__(self, parts: Iterable[Part], keys: Keys | None, origin: Mergeable | None) -> None:
        self.keys, self._parts, self._origin = keys, iter(parts), origin
        self._part: Part | None = None
        self._used = 0  # of the part's sets
        self._position = 0

    def has_more(self) -> bool:
        while self._part is None or (isinstance(self._part, Batch) and not self.batched):
            self._part, self._used = next(self._parts, None), 0
            if self._part is None:
                return False
        return True

    @property
    def batched(self) -> int:
        """The sets that are left of the batch in hand, or 0 if a source is next."""
        return len(self._part) - self._used if isinstance(self._part, Batch) else 0

    def take(self, count: int) -> Part:
        """The next sets of the part in hand. Their members are not copied."""
        part, start = self._part, self._used
        assert part is not None
        self._position += count
        self._used += count
        if not self.batched:
            self._part = None
        if not isinstance(part, Batch) or count == len(part):
            return part
        return sliced(part, start, start + count)

    def as_set(self, part: Part) -> MidSet:
        """The one set that has just been taken, which has no counts."""
        assert not isinstance(part, Counted)
        if isinstance(part, Batch):
            part = ArraySource(part.values, 1)
        elif self._origin is not None:  # which spares coding a very long set again
            return self._origin[self._position - 1]
        return MidSet._from_source(part, None, None)

    def rest(self) -> Iterator[Part]:
        while self.has_more():
            yield self.take(self.batched or 1)


def _united_stream(first: _PartQueue, second: _PartQueue, folder: str | None) -> _PartQueue:
    keys, holders = (None, None) if first.keys is None else unite_keys(first.keys, second.keys)
    first.keys = second.keys = None  # or each level of merging would keep a list of them
    return _PartQueue(_united_parts(first, second, holders, folder), keys, None)


def _united_parts(
    first: _PartQueue, second: _PartQueue, holders: NDArray[np.uint8] | None, folder: str | None
) -> Iterator[Part]:
    """`holders` says which inputs have each row of the result. Without keys, both do."""
    row = 0
    while first.has_more() and second.has_more():
        if holders is None:
            ahead = np.full(min(first.batched, second.batched) or 1, BOTH, np.uint8)
        else:
            ahead = holders[row:]
        rows, of_first, of_second = reach(ahead, first.batched, second.batched)
        if rows:
            yield _united_batches(first, of_first, second, of_second, ahead[:rows])
        elif ahead[0] == BOTH:
            yield _united_sets(first, second, folder)
        else:
            yield {FIRST: first, SECOND: second}[int(ahead[0])].take(1)
        row += rows or 1
    yield from first.rest()
    yield from second.rest()


def _united_sets(first: _PartQueue, second: _PartQueue, folder: str | None) -> Part:
    """The next set of each, of which at least one is too long for a batch."""
    both = a, b = first.take(1), second.take(1)
    if not isinstance(a, Counted) and not isinstance(b, Counted):
        return algebra.combine(first.as_set(a), second.as_set(b), algebra.UNION)
    pieces = ([each] if isinstance(each, Batch) else pieces_of(each) for each in both)
    return summed(chain.from_iterable(pieces), folder)


def _united_batches(
    first: _PartQueue, of_first: int, second: _PartQueue, of_second: int, holders: NDArray[np.uint8]
) -> Part:
    if not of_first or not of_second:
        return first.take(of_first) if of_first else second.take(of_second)
    a, b = first.take(of_first), second.take(of_second)
    assert isinstance(a, Batch)
    assert isinstance(b, Batch)
    if of_first == len(holders) and not len(b.values):
        return a
    united = unite_batches(a, b, holders)
    if united.counts is not None:
        check_total(int(united.counts.max(initial=0)))  # before another sum can wrap
    return united
