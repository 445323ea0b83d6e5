"""What a MidSet and a MidSequence have in common: sorted members that stay compressed."""

from __future__ import annotations

from collections.abc import Iterator
from operator import index
from typing import TYPE_CHECKING, Any, ClassVar, SupportsIndex, TypeVar

import numpy as np
from numpy.typing import NDArray

from midset._engine.encoder.inputs import stored_source
from midset._engine.encoder.sources import Source
from midset._engine.query.batches import Flattened
from midset._engine.query.searchable import Searchable
from midset._format.errors import check_count
from midset._sets import batches
from midset._sets.options import encode
from midset._sets.pickling import added_state
from midset._sets.values import (
    DEFAULT_MAX_COUNT,
    Unsigned,
    Values,
    as_max_count,
    as_source,
    as_universe,
)

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

Self = TypeVar("Self", bound="Sorted")

_LONGEST_CHUNK = 1 << 14


class Sorted(Searchable):
    __slots__ = ("__weakref__",)
    _SLOPE: ClassVar[int]

    def __new__(
        cls: type[Self],
        values: Values = (),
        universe: SupportsIndex | None = None,
        block: SupportsIndex | None = 128,
    ) -> Self:
        universe = as_universe(universe)
        return cls._from_source(as_source(values, universe, cls._SLOPE), universe, block)

    @classmethod
    def from_bytes(cls: type[Self], buffer: ReadableBuffer) -> Self:
        """Open stored bytes where they lie. The buffer must not change while it is in use."""
        self = Searchable.__new__(cls)
        self._open(buffer)
        if self._slope != cls._SLOPE:
            held, reader = ("set", "MidSet") if self._slope else ("sequence", "MidSequence")
            raise ValueError(f"these bytes hold a {held}: open them with {reader}.from_bytes")
        return self

    @classmethod
    def _from_source(
        cls: type[Self], source: Source, universe: int | None, block: SupportsIndex | None
    ) -> Self:
        return cls.from_bytes(encode(source, universe, block, None))

    def __bytes__(self) -> bytes:
        if self._stands_alone:
            return bytes(self._buffer())
        return encode(stored_source(self, 0, self._count), self._universe, self._block, None)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).from_bytes, (bytes(self),), self.__getstate__()

    def __getstate__(self) -> object:
        return added_state(self, {"_known_hash"})

    def __repr__(self) -> str:
        if self._count <= 8:
            return f"{type(self).__name__}({list(self)})"
        head, tail = f"{self[0]}, {self[1]}, {self[2]}", f"{self[-2]}, {self[-1]}"
        return f"<{type(self).__name__} of {self._count:,}: {head}, ..., {tail}>"

    def __sizeof__(self) -> int:
        return object.__sizeof__(self) + self.nbytes

    @property
    def universe(self) -> int | None:
        """The exclusive upper bound that was given, if any."""
        return self._universe

    @property
    def nbytes(self) -> int:
        """The memory that it holds: its stored bytes and its decoded block directory."""
        return self._held_bytes

    def to_numpy(self, max_count: SupportsIndex = DEFAULT_MAX_COUNT) -> Unsigned:
        """All the members, as uint32 if they fit, else as uint64."""
        check_count(self._count, as_max_count(max_count))
        return self._decode(0, self._count)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False:
            raise ValueError("compressed members cannot be viewed as an array without a copy")
        is_integer = dtype is not None and np.dtype(dtype).kind in "iu"
        if is_integer and self._count and self[-1] > np.iinfo(dtype).max:
            raise OverflowError(f"the member {self[-1]} does not fit in {np.dtype(dtype)}")
        return np.asarray(self.to_numpy(), dtype)

    def __iter__(self) -> Iterator[int]:
        return Flattened(self._forwards(0))

    def __reversed__(self) -> Iterator[int]:
        return Flattened(self._backwards(self._count))

    def iter_from(self, value: SupportsIndex, reverse: bool = False) -> Iterator[int]:
        """The members from `value` upwards, or downwards, with `value` itself if it is one."""
        if reverse:
            return Flattened(self._backwards(self.rank(index(value) + 1)))
        return Flattened(self._forwards(self.rank(value)))

    # Chunks start at one block and double, so that taking a few members decodes few.

    def _forwards(self, start: int) -> Iterator[list[int]]:
        size = self._block
        while start < self._count:
            yield self._decode(start, start + size).tolist()
            start, size = start + size, min(2 * size, _LONGEST_CHUNK)

    def _backwards(self, stop: int) -> Iterator[list[int]]:
        size = self._block
        while stop > 0:
            yield self._decode(max(stop - size, 0), stop)[::-1].tolist()
            stop, size = stop - size, min(2 * size, _LONGEST_CHUNK)

    def count_between(self, start: SupportsIndex, stop: SupportsIndex) -> int:
        """The number of members in [start, stop)."""
        return max(self.rank(stop) - self.rank(start), 0)

    def between(self: Self, start: SupportsIndex, stop: SupportsIndex) -> Self:
        """The members in [start, stop)."""
        return self._slice(slice(self.rank(start), self.rank(stop)))

    def _slice(self: Self, cut: slice) -> Self:
        ranks = range(self._count)[cut]
        if ranks.step < 0:
            raise ValueError("a slice stays in ascending order: use reversed() on it")
        count = (ranks[-1] - ranks[0]) // ranks.step + 1 if ranks else 0
        if ranks.step == 1 or count <= 1:
            source = stored_source(self, ranks.start, ranks.start + count)
        else:
            check_count(count, DEFAULT_MAX_COUNT)
            picked = self.select_many(ranks.start + ranks.step * np.arange(count, dtype=np.int64))
            source = as_source(picked, None, self._SLOPE)
        return self._from_source(source, self._universe, self._block)

    def contains_many(self, values: Values) -> NDArray[np.bool_]:
        """Whether each value is a member. Like the other batches, it keeps an array's shape."""
        return batches.locate_many(self, values)[1]

    def rank_many(self, values: Values) -> NDArray[np.int64]:
        """The number of members below each value."""
        return batches.locate_many(self, values)[0]

    def select_many(self, indices: Values) -> Unsigned:
        """The member at each index. A negative index counts from the end."""
        return batches.select_many(self, indices)
