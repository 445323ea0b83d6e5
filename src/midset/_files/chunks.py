"""What every reader and writer needs: a set as sorted arrays of its members."""

from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from midset._sets.sequence import MidSequence
from midset._sets.set import MidSet

Array: TypeAlias = NDArray[np.unsignedinteger[Any]]
Stored: TypeAlias = MidSet | MidSequence

_CHUNK = 1 << 18
_FIRST_ROOM = 1 << 22


class Chunks:
    """What a writer takes. It iterates over the members in order, a bounded number at a time."""

    def __init__(self, stored: Stored, on_chunk: Callable[[int], None] | None = None) -> None:
        self._stored = stored
        self._on_chunk = on_chunk
        self.count = len(stored)

    @property
    def end(self) -> int:
        """One more than the largest member: the smallest universe that would do."""
        return self._stored[-1] + 1 if self.count else 0

    def between(self, start: int, stop: int) -> Iterator[Array]:
        """The members with ranks from `start` up to `stop`."""
        for rank in range(start, stop, _CHUNK):
            chunk = self._stored._decode(rank, min(rank + _CHUNK, stop))
            yield chunk
            if self._on_chunk:
                self._on_chunk(len(chunk))

    def __iter__(self) -> Iterator[Array]:
        return self.between(0, self.count)


def is_increasing(values: NDArray[Any]) -> bool:
    return bool((values[1:] > values[:-1]).all())


class Gatherer:
    """Joins arrays, in 32 bits for as long as the values fit.

    The room grows in large steps, which take far fewer page faults than many small arrays do.
    """

    def __init__(self) -> None:
        self._room: Array = np.empty(_FIRST_ROOM, np.uint32)
        self.values = self._room[:0]

    def add(self, values: Array) -> None:
        start, stop = len(self.values), len(self.values) + len(values)
        dtype = self._room.dtype if values.max(initial=0) < 2**32 else np.dtype(np.uint64)
        if stop > len(self._room) or dtype != self._room.dtype:
            self._room = np.empty(max(2 * stop, _FIRST_ROOM), dtype)
            self._room[:start] = self.values
        self._room[start:stop] = values
        self.values = self._room[:stop]
