"""The part of MidSet that sees what lies between members: its zeros, its runs, and shifts."""

from __future__ import annotations

from collections.abc import Iterator
from operator import index
from typing import Any, SupportsIndex, TypeVar

import numpy as np
from numpy.typing import NDArray

from midset._engine.encoder.inputs import stored_source
from midset._engine.query import absent
from midset._engine.query.windows import covered
from midset._format.constants import MAX_MEMBERS
from midset._format.errors import LimitError
from midset._sets.batches import answered_in_order, as_integers
from midset._sets.sorted import Sorted
from midset._sets.values import (
    DEFAULT_MAX_COUNT,
    Unsigned,
    Values,
    as_column,
    as_max_count,
    as_universe,
    as_unsigned,
    refuse_impostor,
)

Self = TypeVar("Self", bound="WithZeros")

_TOP = 2**64


class WithZeros(Sorted, absent.Absent):
    __slots__ = ()

    def select_absent_many(self, indices: Values) -> Unsigned:
        """The non-member of each rank, as uint32 if the universe allows, or else as uint64."""
        integers, universe = as_integers(indices), self._universe or _TOP
        flat, count = integers.ravel(), universe - self._count
        least = -count if self._universe else 0
        for position in (flat.argmin(), flat.argmax()) if flat.size else ():
            if not least <= int(flat[position]) < count:
                raise IndexError(
                    f"index {flat[position]} at position {position} is out of range for "
                    f"{self._absent_ones()}"
                )
        words = (flat % _TOP if flat.dtype == object else flat).astype(np.uint64)
        words[flat < 0] += np.uint64(count % _TOP)
        dtype = np.uint32 if universe <= 2**32 else np.uint64
        values = answered_in_order(absent.select_absent_sorted, self, words, dtype)
        return values.reshape(integers.shape)

    def complement(self: Self, universe: SupportsIndex | None = None) -> Self:
        """The non-members below `universe`, which is by default the set's own."""
        bound = self._universe if universe is None else as_universe(universe)
        if bound is None:
            raise ValueError("this set has no universe, so its complement needs one")
        count = bound - self.rank(bound)
        if count > MAX_MEMBERS:
            raise LimitError(f"{count:,} members are past the limit of {MAX_MEMBERS:,}")
        source = absent.gaps(self, bound - 1) if count else stored_source(self, 0, 0)
        return self._from_source(source, bound, self._block)

    def shift(self: Self, offset: SupportsIndex) -> Self:
        """Every member plus `offset`. It keeps the universe if that still holds them all."""
        offset = index(offset)
        if not self:
            return self
        for member in (self[0], self[-1]):
            if not 0 <= member + offset < _TOP:
                raise ValueError(f"an offset of {offset} moves {member} outside [0, 2**64)")
        source = absent.shifted(stored_source(self, 0, self._count), offset % _TOP)
        universe = self._universe if source.largest < (self._universe or 0) else None
        return self._from_source(source, universe, self._block)

    def runs(
        self, max_count: SupportsIndex = DEFAULT_MAX_COUNT
    ) -> tuple[NDArray[np.uint64], NDArray[Any]]:
        """The starts and the stops of the longest runs [start, stop) of members, as uint64.

        That type cannot hold a stop of 2**64. If there is one, the stops are Python's integers.
        """
        most, source = as_max_count(max_count), stored_source(self, 0, self._count)
        if source.runs > most:
            raise LimitError(f"{source.runs:,} runs are more than max_count, which is {most:,}")
        starts, stops = np.empty(source.runs, np.uint64), np.empty(source.runs, np.uint64)
        absent.list_run_ends(source, starts, stops)
        if source.largest < _TOP - 1:
            return starts, stops
        exact = stops.astype(object)
        exact[-1] = _TOP
        return starts, exact

    @classmethod
    def from_runs(
        cls: type[Self],
        starts: Values,
        stops: Values,
        universe: SupportsIndex | None = None,
        block: SupportsIndex | None = 128,
    ) -> Self:
        """The union of the runs [start, stop). They may be in any order, overlap, or be empty."""
        bound, firsts = as_universe(universe), _words("starts", starts)
        ends, at_top = _stops(stops)
        if len(firsts) != len(ends):
            raise ValueError(f"there are {len(firsts):,} starts and {len(ends):,} stops")
        if (ends < firsts).any():
            at = int(np.argmax(ends < firsts))
            raise ValueError(f"run {at} stops at {ends[at]}, before its start at {firsts[at]}")
        lasts, filled = ends - ~at_top, at_top | (firsts < ends)
        if bound is not None and bound < _TOP:
            outside = filled & (lasts >= np.uint64(bound))
            if outside.any():
                raise ValueError(f"run {np.argmax(outside)} leaves the universe [0, {bound})")
        source = covered(firsts[filled], lasts[filled], 1)
        return cls._from_source(source, bound, block)


BitVector = WithZeros  # its name in older pickles of its methods


def _words(name: str, values: Any) -> NDArray[np.uint64]:
    try:
        return as_unsigned(as_column(values)).astype(np.uint64, copy=False)
    except (TypeError, ValueError) as error:
        error.args = (f"{name}: {error}",)
        raise


def _stops(values: Any) -> tuple[NDArray[np.uint64], NDArray[np.bool_]]:
    """The stops, with 2**64 - 1 in the place of 2**64, and where those places are."""
    refuse_impostor(values)
    values = list(values) if isinstance(values, Iterator) else values
    try:
        words = _words("stops", values)
        return words, np.zeros(len(words), bool)
    except ValueError:
        at_top = [isinstance(value, int) and value == _TOP for value in values]
        if not any(at_top):
            raise
    lowered = [_TOP - 1 if top else value for value, top in zip(values, at_top, strict=True)]
    return _words("stops", lowered), np.array(at_top)
