"""MidSequence: a sorted sequence with repeats."""

from __future__ import annotations

from collections.abc import Sequence
from operator import index
from typing import Any, SupportsIndex

import numpy as np

from midset._engine.query.searchable import as_integer
from midset._sets.sorted import Sorted

_CHUNK = 1 << 16


class MidSequence(Sorted, Sequence[int]):
    """An immutable, compressed, non-decreasing sequence: prefix sums, offsets or a multiset.

    It takes the same arguments as `MidSet`, but keeps repeats and refuses values out of order.
    """

    __slots__ = ()
    _SLOPE = 0

    def bisect_left(self, value: SupportsIndex) -> int:
        """The number of items below `value`."""
        return self.rank(value)

    def bisect_right(self, value: SupportsIndex) -> int:
        """The number of items that are `value` or less."""
        return self.rank(index(value) + 1)

    def count(self, value: Any) -> int:
        """How often `value` occurs."""
        places = self._places(value)
        return places.stop - places.start

    def index(self, value: Any, start: int = 0, stop: int | None = None) -> int:
        """The first place at which `value` occurs, within self[start:stop]."""
        places, allowed = self._places(value), range(self._count)[start:stop]
        first = max(places.start, allowed.start)
        if first >= min(places.stop, allowed.stop):
            raise ValueError(f"{value!r} is not in the sequence")
        return first

    def _places(self, value: Any) -> range:
        integer = as_integer(value)
        return range(0) if integer is None else range(self.rank(integer), self.rank(integer + 1))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, MidSequence):
            return NotImplemented
        return self._count == other._count and all(
            np.array_equal(self._decode(i, i + _CHUNK), other._decode(i, i + _CHUNK))
            for i in range(0, self._count, _CHUNK)
        )

    def __hash__(self) -> int:
        return hash((self._count, *self[:: self._count // 16 + 1]))
