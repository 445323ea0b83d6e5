"""MidSet: a sorted frozenset that stays compressed."""

from collections.abc import Iterable, Iterator, Set
from operator import index
from typing import Any, SupportsIndex

import numpy as np
from bitarray import bitarray
from numpy.typing import NDArray

from midset._engine.query import algebra
from midset._engine.query.batches import frozenset_hash, mark
from midset._engine.query.searchable import as_integer
from midset._format.errors import LimitError
from midset._sets.sorted import Sorted
from midset._sets.values import Values

# No frozenset can be this large, so past it a hash has nothing to agree with, and can be quick.
_LARGEST_FROZENSET = 2**32

_LONGEST_BITMAP = 2**36


class MidSet(Sorted, Set[int]):
    """An immutable, compressed set of integers in [0, 2**64), which answers queries in place.

    `values` and `universe` are as for `compress`. A query decodes one block of `block` members,
    a power of two from 2 to 4096. Threads can share a set.
    """

    __slots__ = ("_known_hash",)
    _SLOPE = 1
    _known_hash: int

    def to_bitarray(self, length: SupportsIndex | None = None) -> bitarray:
        """A one for each member, in `length` bits: by default the universe, or just enough."""
        needed = self[-1] + 1 if self else 0
        length = (self._universe or needed) if length is None else index(length)
        if length < needed:
            raise ValueError(f"length is {length}, and the members need {needed} bits")
        if length > _LONGEST_BITMAP:
            raise LimitError(f"{length:,} bits are past the limit of {_LONGEST_BITMAP:,}")
        bits = bitarray(length, endian="big")
        mark(self, bits)
        return bits

    def to_mask(self, length: SupportsIndex | None = None) -> NDArray[np.bool_]:
        """The same as `to_bitarray`, as a Boolean array."""
        bits = self.to_bitarray(length)
        return np.unpackbits(np.frombuffer(bits.tobytes(), np.uint8), count=len(bits)).view(bool)

    def __hash__(self) -> int:
        if len(self) > _LARGEST_FROZENSET:
            return hash((len(self), self[0], self[len(self) // 2], self[-1]))
        if not hasattr(self, "_known_hash"):
            self._known_hash = frozenset_hash(self)
        return self._known_hash

    # Comparisons. Against other kinds of set, the base class asks member by member.

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Set):
            return NotImplemented
        return len(self) == len(other) and self <= other

    def __le__(self, other: Set[Any]) -> bool:
        if not isinstance(other, MidSet):
            return Set.__le__(self, other)
        return len(self) <= len(other) and algebra.result_is_empty(self, other, algebra.DIFFERENCE)

    def __ge__(self, other: Set[Any]) -> bool:
        return other <= self if isinstance(other, MidSet) else Set.__ge__(self, other)

    def issubset(self, other: Iterable[Any]) -> bool:
        return self <= _possible_members(other)

    def issuperset(self, other: Iterable[Any]) -> bool:
        other = _reusable(other)
        try:
            return self >= _as_set(other)
        except (TypeError, ValueError):
            return all(value in self for value in other)

    def isdisjoint(self, other: Iterable[Any]) -> bool:
        return algebra.result_is_empty(self, _possible_members(other), algebra.INTERSECTION)

    def intersection_size(self, other: Iterable[Any]) -> int:
        """`len(self & other)`, without building the result."""
        return algebra.result_size(self, _possible_members(other), algebra.INTERSECTION)

    def jaccard(self, other: Values) -> float:
        """The size of the intersection over that of the union; 1.0 for two empty sets."""
        second = _as_set(other)
        common = self.intersection_size(second)
        return common / (len(self) + len(second) - common) if self or second else 1.0

    # Algebra. As with frozenset, the methods take any iterable and the operators only sets.

    def intersection(self, *others: Iterable[Any]) -> "MidSet":
        result, *rest = sorted([self, *map(_possible_members, others)], key=len)
        for other in rest:
            result = _combine(result, other, algebra.INTERSECTION, like=self)
        return result

    def union(self, *others: Values) -> "MidSet":
        # In rounds of pairs, each member is merged lg(sets) times and not once for each set.
        sets = [self, *map(_as_set, others)]
        while len(sets) > 1:
            pairs = zip(sets[::2], sets[1::2], strict=False)
            merged = [_combine(first, second, algebra.UNION, like=self) for first, second in pairs]
            sets = merged + sets[2 * len(merged) :]
        return sets[0]

    def difference(self, *others: Iterable[Any]) -> "MidSet":
        result = self
        for other in others:
            result = _combine(result, _possible_members(other), algebra.DIFFERENCE, like=self)
        return result

    def symmetric_difference(self, other: Values) -> "MidSet":
        return _combine(self, _as_set(other), algebra.SYMMETRIC_DIFFERENCE, like=self)

    def __and__(self, other: Set[Any]) -> "MidSet":
        return self.intersection(other) if isinstance(other, Set) else NotImplemented

    def __or__(self, other: Set[int]) -> "MidSet":  # type: ignore[override]
        return self.union(other) if isinstance(other, Set) else NotImplemented

    def __sub__(self, other: Set[Any]) -> "MidSet":
        return self.difference(other) if isinstance(other, Set) else NotImplemented

    def __xor__(self, other: Set[int]) -> "MidSet":  # type: ignore[override]
        return self.symmetric_difference(other) if isinstance(other, Set) else NotImplemented

    def __rsub__(self, other: Set[int]) -> "MidSet":
        return _as_set(other) - self if isinstance(other, Set) else NotImplemented

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__  # type: ignore[assignment]


def _combine(first: MidSet, second: MidSet, operation: int, like: MidSet) -> MidSet:
    """The result has the block size of `like`, and its universe if that holds the result."""
    source = algebra.combine(first, second, operation)
    universe = like._universe if source.largest < (like._universe or 0) else None
    return MidSet._from_source(source, universe, like._block)


def _as_set(values: Any) -> MidSet:
    return values if isinstance(values, MidSet) else MidSet(values)


def _reusable(values: Iterable[Any]) -> Iterable[Any]:
    return list(values) if isinstance(values, Iterator) else values


def _possible_members(values: Iterable[Any]) -> MidSet:
    """The values that a MidSet could hold. The rest can never match, so they are no error."""
    values = _reusable(values)
    if isinstance(values, range) and values:
        values = _clipped(values if values.step > 0 else values[::-1])
    try:
        return _as_set(values)
    except LimitError:
        raise
    except (TypeError, ValueError):
        integers = map(as_integer, values)
        return MidSet(value for value in integers if value is not None and 0 <= value < 2**64)


def _clipped(values: range) -> range:
    start = values.start if values.start >= 0 else values.start % values.step
    return range(start, min(values.stop, 2**64), values.step)
