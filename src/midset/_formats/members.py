"""What every reader and writer needs: a set as sorted arrays of its members."""

from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from midset._sequence import MidSequence
from midset._set import MidSet

Array: TypeAlias = NDArray[np.unsignedinteger[Any]]
Stored: TypeAlias = MidSet | MidSequence

_CHUNK = 1 << 18


class Members:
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


def narrowed(values: Array) -> Array:
    """A copy in 32 bits if the values fit, which halves the memory of a long read."""
    return values.astype(np.uint32 if values.max(initial=0) < 2**32 else np.uint64)
