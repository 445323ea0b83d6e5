"""MidSet: a sorted frozenset that stays compressed."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Set
from copy import copy
from operator import index
from typing import Any, SupportsIndex

import numpy as np
from bitarray import bitarray
from numpy.typing import NDArray

from midset._engine.encoder.sources import Source
from midset._engine.query import algebra
from midset._engine.query.batches import frozenset_hash, mark
from midset._format.errors import LimitError
from midset._sets.operands import without_strangers
from midset._sets.operators import NoArithmetic, declined, is_array, unordered
from midset._sets.values import Values
from midset._sets.zeros import WithZeros

# No frozenset can be this large, so past it a hash has nothing to agree with, and can be quick.
_LARGEST_FROZENSET = 2**32

_LONGEST_BITMAP = 2**36


class MidSet(WithZeros, NoArithmetic, Set[int]):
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
        bits = zero_bits(length)
        mark(self, bits)
        return bits

    def to_mask(self, length: SupportsIndex | None = None) -> NDArray[np.bool_]:
        """The same as `to_bitarray`, as a Boolean array."""
        return unpacked(self.to_bitarray(length))

    def copy(self) -> MidSet:
        """The set itself, since it cannot change. A subclass, whose attributes can, is copied."""
        return self if type(self) is MidSet else copy(self)

    def __hash__(self) -> int:
        if self._count > _LARGEST_FROZENSET:
            return hash((self._count, self[0], self[self._count // 2], self[-1]))
        if not hasattr(self, "_known_hash"):
            self._known_hash = frozenset_hash(self)
        return self._known_hash

    # Comparisons. Against other kinds of set, the base class asks member by member.

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Set):
            return False if is_array(other) else NotImplemented
        count = other._count if isinstance(other, MidSet) else len(other)
        return self._count == count and self <= other

    def __le__(self, other: Set[Any]) -> bool:
        if isinstance(other, MidSet):
            fits = self._count <= other._count
            return fits and algebra.result_is_empty(self, other, algebra.DIFFERENCE)
        return Set.__le__(self, other) if isinstance(other, Set) else unordered(other)

    def __ge__(self, other: Set[Any]) -> bool:
        if isinstance(other, MidSet):
            return other <= self
        return Set.__ge__(self, other) if isinstance(other, Set) else unordered(other)

    def __lt__(self, other: Set[Any]) -> bool:
        return Set.__lt__(self, other) if isinstance(other, Set) else unordered(other)

    def __gt__(self, other: Set[Any]) -> bool:
        return Set.__gt__(self, other) if isinstance(other, Set) else unordered(other)

    def issubset(self, other: Iterable[Any]) -> bool:
        """Whether `other` holds every member."""
        return self <= _possible_members(other)

    def issuperset(self, other: Iterable[Any]) -> bool:
        """Whether every value of `other` is a member."""
        if isinstance(other, MidSet):
            return other <= self
        members, has_strangers = without_strangers(other)
        return not has_strangers and MidSet(members) <= self

    def isdisjoint(self, other: Iterable[Any]) -> bool:
        """Whether no value of `other` is a member."""
        return algebra.result_is_empty(self, _possible_members(other), algebra.INTERSECTION)

    def intersection_size(self, other: Iterable[Any]) -> int:
        """`len(self & other)`, without building the result."""
        return algebra.result_size(self, _possible_members(other), algebra.INTERSECTION)

    def jaccard(self, other: Values) -> float:
        """The size of the intersection over that of the union; 1.0 for two empty sets."""
        second = _as_set(other)
        common = self.intersection_size(second)
        return common / (self._count + second._count - common) if self or second else 1.0

    # Algebra. As with frozenset, the methods take any iterable and the operators only sets.

    def intersection(self, *others: Iterable[Any]) -> MidSet:
        """The members that all the others hold too."""
        return _operation_on([self, *map(_possible_members, others)], algebra.INTERSECTION)

    def union(self, *others: Values) -> MidSet:
        """The members of this set and of all the others."""
        return _operation_on([self, *map(_as_set, others)], algebra.UNION)

    def difference(self, *others: Iterable[Any]) -> MidSet:
        """The members that none of the others holds."""
        return _operation_on([self, *map(_possible_members, others)], algebra.DIFFERENCE)

    def symmetric_difference(self, other: Values) -> MidSet:
        """The values that just one of the two holds."""
        return _operation_on([self, _as_set(other)], algebra.SYMMETRIC_DIFFERENCE)

    def __and__(self, other: Set[Any]) -> MidSet:
        return self._operate("&", self.intersection, other)

    def __or__(self, other: Set[int]) -> MidSet:  # type: ignore[override]
        return self._operate("|", self.union, other)

    def __sub__(self, other: Set[Any]) -> MidSet:
        return self._operate("-", self.difference, other)

    def __xor__(self, other: Set[int]) -> MidSet:  # type: ignore[override]
        return self._operate("^", self.symmetric_difference, other)

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__  # type: ignore[assignment]

    def __rsub__(self, other: Set[Any]) -> Set[Any]:
        if not isinstance(other, Set):
            return self._operate("-", self.difference, other)
        members, has_strangers = without_strangers(other)
        if not has_strangers:
            return _as_set(members) - self
        kind = set if isinstance(other, set) else frozenset
        return kind(value for value in other if value not in self)

    @staticmethod
    def _operate(symbol: str, method: Callable[[Any], MidSet], other: object) -> MidSet:
        return method(other) if isinstance(other, Set) else declined(symbol, other, method.__name__)


def zero_bits(length: int) -> bitarray:
    if length > _LONGEST_BITMAP:
        raise LimitError(f"{length:,} bits are past the limit of {_LONGEST_BITMAP:,}")
    return bitarray(length, endian="big")


def unpacked(bits: bitarray) -> NDArray[np.bool_]:
    return np.unpackbits(np.frombuffer(bits.tobytes(), np.uint8), count=len(bits)).view(bool)


def _operation_on(sets: list[MidSet], operation: int) -> MidSet:
    return sets[0] if len(sets) == 1 else result_like(sets[0], algebra.combine_all(sets, operation))


def result_like(first: MidSet, source: Source) -> MidSet:
    """A result has the first set's block size, and its universe if that holds the result."""
    universe = first._universe if source.largest < (first._universe or 0) else None
    return MidSet._from_source(source, universe, first._block)


def _as_set(values: Any) -> MidSet:
    return values if isinstance(values, MidSet) else MidSet(values)


def _possible_members(values: Any) -> MidSet:
    return values if isinstance(values, MidSet) else MidSet(without_strangers(values)[0])
