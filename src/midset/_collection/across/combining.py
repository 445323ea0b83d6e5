"""Algebra on a stream of sets, of which the short ones come in batches and get no object each."""

import sys
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from midset._collection.parts import BATCH, Batch, joined, ordered, single
from midset._engine.decoder.stored import Stored
from midset._engine.encoder.sources import Source
from midset._engine.query import algebra
from midset._engine.query.windows import Windows, covered
from midset._host.sorting import sort_heeding
from midset._sets.csr import counted_rows
from midset._sets.set import MidSet

Operand: TypeAlias = Batch | Stored
Window: TypeAlias = tuple[NDArray[np.int64], NDArray[Any], NDArray[Any]]  # see `Windows.up_to`

_SHIFT = 7  # of the sets that are steps on the way
_OPEN_SET = 1024  # about the bytes that one takes, beside its members
_MOST_HELD = 1 << 26  # bytes


def union_of(operands: Iterable[Operand], at_least: int = 1) -> Source:
    """The values that are in so many of the sets, or more."""
    if at_least == 1:
        return _united(_condensed(operands, _in_any, _united))
    rows, sets, at_least = [], [], min(at_least, sys.maxsize)
    for each in operands:
        if isinstance(each, Batch):
            rows.append(single(_up_to_so_many_times(_all_members(each), at_least)))
        else:
            sets.append(each)
    return _covered(joined(rows), sets, at_least)


def intersection_of(operands: Iterable[Operand]) -> Source:
    """Of one set or more. It stops taking them once it knows that they share nothing."""
    combine = partial(algebra.combine_all, operation=algebra.INTERSECTION)
    return combine(_condensed(operands, _in_all, combine, until_empty=True))


def difference_of(first: Stored, others: Iterable[Operand]) -> Source:
    return algebra.combine_all([first, *_condensed(others, _in_any, _united)], algebra.DIFFERENCE)


def symmetric_difference_of(operands: Iterable[Operand]) -> Source:
    """The values that are in an odd number of the sets."""
    return _in_odd_sets(_condensed(operands, _in_odd_rows, _in_odd_sets))


def windows_of(rows: Batch, sets: list[Stored]) -> Iterator[Window]:
    """Each window visits every set, so it has enough pieces to pay for that."""
    windows = Windows(rows.offsets, rows.values, sets)
    return map(windows.up_to, windows.ends(BATCH + 2 * len(rows) + 256 * len(sets)))


def _condensed(
    operands: Iterable[Operand],
    of_batch: Callable[[Batch], NDArray[Any]],
    of_sets: Callable[[list[Stored]], Source],
    until_empty: bool = False,
) -> list[Stored]:
    """Sets that give the same result as the operands, and take little memory."""
    done: list[Stored] = []
    held: list[Stored] = []
    size = 0
    for each in filter(lambda each: not isinstance(each, Batch) or len(each), operands):
        latest = _uncompressed(of_batch(each)) if isinstance(each, Batch) else each
        held.append(latest)
        size += _OPEN_SET + latest._held_bytes
        if size > _MOST_HELD and len(held) > 1:
            done.append(latest := _compressed(of_sets(held)))
            held, size = [], 0
        if until_empty and not latest:
            return [latest]
    return done + held


def _united(sets: list[Stored]) -> Source:
    return algebra.combine_all(sets or [MidSet()], algebra.UNION)


def _in_odd_sets(sets: list[Stored]) -> Source:
    if len(sets) == 2:
        return algebra.combine_all(sets, algebra.SYMMETRIC_DIFFERENCE)
    return _covered(joined([]), sets, 0)


def _covered(rows: Batch, sets: list[Stored], least: int) -> Source:
    found = (covered(firsts, lasts, least) for _, firsts, lasts in windows_of(rows, sets))
    first, second = next(found), next(found, None)
    return first if second is None else _united([*map(_compressed, chain([first, second], found))])


def _compressed(source: Source) -> Stored:
    return MidSet._from_source(source, None, 1 << _SHIFT)


def _uncompressed(members: NDArray[Any]) -> Stored:
    stored = Stored()
    stored._open_members(members, _SHIFT)
    return stored


# What the rows of one batch come to, in order.


def _all_members(batch: Batch) -> NDArray[Any]:
    members: NDArray[Any] = batch.values.copy()
    sort_heeding(members)
    return members


def _up_to_so_many_times(members: NDArray[Any], times: int) -> NDArray[Any]:
    kept = np.ones(len(members), bool)
    np.not_equal(members[times:], members[:-times], out=kept[times:])
    return np.compress(kept, members)


def _in_any(batch: Batch) -> NDArray[Any]:
    if _is_dense(batch):
        return _where(_times(batch) > 0)
    return ordered(single(batch.values), counting=False).values


def _in_all(batch: Batch) -> NDArray[Any]:
    members = _all_members(batch)
    later = members[len(batch) - 1 :]
    return np.compress(later == members[: len(later)], later)


def _in_odd_rows(batch: Batch) -> NDArray[Any]:
    if _is_dense(batch):
        return _where(_times(batch) & 1 == 1)
    _, members, times = counted_rows(single(batch.values).offsets, batch.values, None)
    return np.compress(times & 1 == 1, members)


def _is_dense(batch: Batch) -> bool:
    """Whether counting the members is quicker than sorting them."""
    return int(batch.values.max(initial=0)) < len(batch.values)


def _times(batch: Batch) -> NDArray[Any]:
    return np.bincount(batch.values.astype(np.intp))


def _where(mask: NDArray[Any]) -> NDArray[np.uint64]:
    return np.flatnonzero(mask).astype(np.uint64)
