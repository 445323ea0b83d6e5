"""What every reader and writer needs: a set as sorted arrays of its members."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from midset._engine.encoder.inputs import stored_source
from midset._sets.runs import runs_of, source_of_runs
from midset._sets.sequence import MidSequence
from midset._sets.set import MidSet
from midset._sets.values import Unsigned

Ids: TypeAlias = NDArray[np.unsignedinteger[Any]]
Single: TypeAlias = MidSet | MidSequence
RunEnds: TypeAlias = tuple[NDArray[np.uint64], NDArray[np.uint64]]  # their first and last members

NO_KEY = object()  # not None, which is a key that is null

_CHUNK = 1 << 18
_FIRST_ROOM = 1 << 22


class Entries(NamedTuple):
    """Some rows of a column of keys and a column of ids."""

    keys: Any
    ids: Any
    counts: Any = None
    lines: Sequence[int] | None = None  # where the keys are cells of text, whose type is open


class Listed(NamedTuple):
    """A set as a file lists it: in any order, and perhaps with repeats."""

    place: str  # for messages
    key: Any
    members: Ids
    counts: Ids | None = None


class Wanted(NamedTuple):
    """The columns of keys, ids and counts, each by its name or by its number from 1."""

    keys: str | None = None
    ids: str | None = None
    counts: str | None = None


class Chunks:
    """What a writer takes. It iterates over the members in order, a bounded number at a time."""

    counts: Iterable[Ids] | None = None  # in step with the members, in pieces that come only once

    def __init__(self, stored: Single, on_chunk: Callable[[int], None] | None = None) -> None:
        self._stored = stored
        self._on_chunk = on_chunk
        self.count = stored._count

    @property
    def first(self) -> int:
        return self._stored[0]

    @property
    def end(self) -> int:
        """One more than the largest member: the smallest universe that would do."""
        return self._stored[-1] + 1 if self.count else 0

    def between(self, start: int, stop: int) -> Iterator[Ids]:
        """The members with ranks from `start` up to `stop`."""
        for rank in range(start, stop, _CHUNK):
            chunk = self._stored._decode(rank, min(rank + _CHUNK, stop))
            yield chunk
            if self._on_chunk:
                self._on_chunk(len(chunk))

    def __iter__(self) -> Iterator[Ids]:
        return self.between(0, self.count)

    def whole(self) -> Unsigned:
        return self._stored.to_numpy()

    def count_runs(self) -> int:
        return stored_source(self._stored, 0, self.count).runs

    def runs(self) -> Iterator[RunEnds]:
        """A set's whole runs, in time and memory that do not depend on their lengths."""
        start, size = 0, _CHUNK
        held: RunEnds | None = None  # Its last run may go on in the next stretch.
        while start < self.count:
            source = stored_source(self._stored, start, min(start + size, self.count))
            if source.runs > _CHUNK:
                size //= 2
                continue
            firsts, lasts = runs_of(source)
            if held and int(held[1][-1]) + 1 == int(firsts[0]):
                firsts[0], held = held[0][-1], (held[0][:-1], held[1][:-1])
            if held and len(held[0]):
                yield held
            held, start = (firsts, lasts), start + source.count
            size *= 2 if 2 * source.runs <= _CHUNK else 1
            if self._on_chunk:
                self._on_chunk(source.count)
        if held:
            yield held


def set_of_runs(firsts: Ids, lasts: Ids) -> MidSet:
    """The runs may come in any order, and overlap."""
    return MidSet._from_source(source_of_runs(firsts, lasts), None, None)


def is_increasing(values: NDArray[Any]) -> bool:
    return bool((values[1:] > values[:-1]).all())


class Gatherer:
    """Joins arrays, in 32 bits for as long as the values fit.

    The room grows in large steps, which take far fewer page faults than many small arrays do.
    """

    def __init__(self) -> None:
        self._room: Ids = np.empty(_FIRST_ROOM, np.uint32)
        self.values = self._room[:0]

    def add(self, values: Ids) -> None:
        start, stop = len(self.values), len(self.values) + len(values)
        dtype = self._room.dtype if values.max(initial=0) < 2**32 else np.dtype(np.uint64)
        if stop > len(self._room) or dtype != self._room.dtype:
            self._room = np.empty(max(2 * stop, _FIRST_ROOM), dtype)
            self._room[:start] = self.values
        self._room[start:stop] = values
        self.values = self._room[:stop]
