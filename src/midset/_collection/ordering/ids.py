"""Numbers the ids that occur from 0, so that the others cost nothing.

The work goes a slice at a time, which keeps NumPy's temporary arrays small and lets Ctrl-C in.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from midset._sets.values import Unsigned, as_unsigned, distinct

_SLICE = 1 << 18


def narrowest(largest: int) -> np.dtype[Any]:
    return np.dtype(np.uint32 if largest < 2**32 else np.uint64)


def ids_in(pieces: list[Unsigned]) -> Unsigned:
    """Every value once, ascending."""
    largest = max((int(piece.max()) for piece in pieces if len(piece)), default=0)
    dtype = narrowest(largest)
    if _fits_a_table(largest, pieces):
        occurs = np.zeros(largest + 1, bool)
        for values in _slices(pieces):
            occurs[values.astype(np.intp)] = True
        return np.flatnonzero(occurs).astype(dtype)
    merged: Unsigned = np.empty(0, dtype)
    waiting: list[Unsigned] = []
    count = 0
    for values in _slices(pieces):
        waiting.append(values.astype(dtype, copy=False))
        count += len(values)
        if count > max(len(merged), _SLICE):  # so a sort is never mostly of what was sorted before
            merged, waiting, count = (
                distinct(as_unsigned(np.concatenate([merged, *waiting]))),
                [],
                0,
            )
    return distinct(as_unsigned(np.concatenate([merged, *waiting])))


def ranks(pieces: list[Unsigned], ids: Unsigned, spare: int) -> NDArray[np.uint32]:
    """The place of each value among the ids, in an array with `spare` entries to follow."""
    result, done, table = np.empty(sum(map(len, pieces)) + spare, np.uint32), 0, None
    if len(ids) and _fits_a_table(int(ids[-1]), pieces):
        table = np.empty(int(ids[-1]) + 1, np.uint32)
        table[ids] = np.arange(len(ids), dtype=np.uint32)
    for values in _slices(pieces):
        out = result[done : done + len(values)]
        if table is not None:
            out[:] = table.take(values.astype(np.intp))
        else:
            ascending = values.argsort()  # searches in this order stay in the cache
            out[ascending] = ids.searchsorted(values[ascending].astype(ids.dtype, copy=False))
        done += len(values)
    return result


def _fits_a_table(largest: int, pieces: list[Unsigned]) -> bool:
    """Whether an entry for every id, used or not, takes no more room than the values' ranks."""
    return largest < sum(map(len, pieces)) + _SLICE


def _slices(pieces: list[Unsigned]) -> Iterator[Unsigned]:
    for piece in pieces:
        for start in range(0, len(piece), _SLICE):
            yield piece[start : start + _SLICE]
