"""Many sets on their way to a file."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from midset._collection.collection import Collection
from midset._collection.description import describe
from midset._collection.parts import Batch, Counted, sets_in, single, sliced
from midset._files.chunks import Chunks, Ids, Single

_KEYS_AT_ONCE = 1 << 12  # A key may be long, and take next to no room where it is stored.


class SetStream:
    """Iterates over batches of short sets, and over long ones alone, with the first one's number.

    A lone set stands for a collection of one. `on_sets` is told of the sets that are done. Their
    `counts` come with them, if there are any and they are asked for.
    """

    def __init__(
        self,
        stored: Single | Collection,
        on_sets: Callable[[int], None] = lambda count: None,
        *,
        counts: bool = False,
    ) -> None:
        self._stored, self._on_sets = stored, on_sets
        facts = describe(stored) if isinstance(stored, Collection) else None
        self._keys, self._columns = (facts.keys, facts.columns) if facts else (None, None)
        self.count = len(stored) if facts else 1
        self.key_type = None if self._keys is None else self._keys.kind
        self.has_counts = counts and isinstance(stored, Collection) and stored.has_counts
        self.largest_count = (facts and facts.largest_count) or 0

    def __iter__(self) -> Iterator[tuple[int, Batch | Chunks]]:
        if not isinstance(self._stored, Collection):
            yield 0, Chunks(self._stored, self._on_sets)
            return
        first = 0
        for part in self._stored._parts(counts=self.has_counts):
            if isinstance(part, Batch):
                yield first, part
            else:
                members = Chunks(self._stored[first])
                members.counts = part.counts if isinstance(part, Counted) else None
                yield first, members
            self._on_sets(sets_in(part))
            first += sets_in(part)

    def keys(self, start: int, stop: int) -> list[Any] | None:
        return None if self._keys is None else self._keys.between(start, stop)

    def with_keys(
        self, most: int = _KEYS_AT_ONCE
    ) -> Iterator[tuple[list[Any] | None, Batch | Chunks]]:
        for first, some in self:
            if isinstance(some, Chunks) or self._keys is None:
                yield self.keys(first, first + 1), some
                continue
            for start in range(0, len(some), most):
                stop = min(start + most, len(some))
                yield self.keys(first + start, first + stop), sliced(some, start, stop)

    def entries(
        self, *, keyed: bool = True
    ) -> Iterator[tuple[list[Any] | None, NDArray[Any], list[Ids]]]:
        """A few members at a time but never none: keys, numbers, and the members with any counts.

        Each member's number is the place of its key among those given, or else that of its set.
        """
        first = 0
        for keys, some in self.with_keys() if keyed else ((None, some) for _, some in self):
            for batch in [some] if isinstance(some, Batch) else _pieces(some):
                sizes = np.diff(batch.offsets)
                filled = np.flatnonzero(sizes)
                used = keys and [keys[at] for at in filled.tolist()]
                numbers = np.arange(len(used)) if used else filled.astype(np.int64) + first
                numbers = np.repeat(numbers, sizes[filled].astype(np.intp))
                columns = [batch.values] if batch.counts is None else [batch.values, batch.counts]
                if len(numbers):
                    yield used, numbers, columns
            first += len(some) if isinstance(some, Batch) else 1

    def batches(self) -> Iterator[tuple[list[Any] | None, Batch]]:
        """For the formats that need each set whole."""
        for keys, some in self.with_keys(16 * _KEYS_AT_ONCE):
            if isinstance(some, Chunks):
                counts: Any = None if some.counts is None else np.concatenate(list(some.counts))
                some = single(some.whole(), counts)
            yield keys, some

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
        return self._stored.universe or self._columns or self.extent()[1]


def _pieces(members: Chunks) -> Iterator[Batch]:
    """A long set, a piece at a time."""
    start = 0
    for piece in members if members.counts is None else members.counts:
        if members.counts is None:
            yield single(piece)
        else:
            values: Any = np.concatenate(list(members.between(start, start + len(piece))))
            yield single(values, piece)
        start += len(piece)
