"""Whole sets to bytes and back."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any, Literal, SupportsIndex

import numpy as np
from numpy.typing import NDArray

from midset._codec.views import View
from midset._coder import stored as reference
from midset._coder.bitvector.stored import decode_vector
from midset._coder.record import expand
from midset._engine.bitvector.opened import OpenVector
from midset._engine.bitvector.whole import list_ones
from midset._engine.decoder import stored as compiled
from midset._format.bitvector import is_vector
from midset._format.errors import CorruptDataError, check_count
from midset._sets.options import encode, is_compiled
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

Engine = Literal["compiled", "python"]


def compress(
    values: Values,
    universe: SupportsIndex | None = None,
    block: SupportsIndex | None = None,
    model: str | None = None,
    engine: Engine = "compiled",
) -> bytes:
    """Compress a set of integers in [0, 2**64).

    `values` is any iterable or array of integers, in any order and with any repeats; or a
    bitarray, BitVector or Boolean mask, which stands for the positions of its ones.

    `universe` is an exclusive upper bound, worth giving when the members spread over all of it.
    `block` is a power of two from 2 to 4096: longer blocks are smaller, shorter ones quicker to
    query. `model` names a built-in model to use in place of the best one. Both engines give the
    same bytes.
    """
    universe = as_universe(universe)
    return encode(as_source(values, universe), universe, block, model, engine)


def decompress(
    data: ReadableBuffer,
    out: NDArray[Any] | None = None,
    max_count: SupportsIndex = DEFAULT_MAX_COUNT,
    engine: Engine = "compiled",
) -> Unsigned:
    """The members of a stored set or sequence, in order: as uint32 if all fit, else as uint64.

    Of a stored BitVector, they are the positions of its ones.

    `out` is a uint32 or uint64 array to fill, and the part of it that was filled is returned.
    Damaged data raises `CorruptDataError`. A few bytes can stand for any number of members, so
    more than `max_count` raise `LimitError` before anything is allocated.
    """
    # On a short set, checking the defaults would take a fifth of the time.
    limit = DEFAULT_MAX_COUNT if max_count is DEFAULT_MAX_COUNT else as_max_count(max_count)
    if engine == "compiled" or is_compiled(engine):
        try:
            return compiled.decode(data, limit, None if out is None else partial(_array_for, out))
        except CorruptDataError:  # and so would looking at the first byte beforehand
            if not is_vector(bytes(memoryview(data).cast("B")[:1])):
                raise
        return _ones_of(data, out, limit)
    View(data)  # which refuses the buffers that the compiled engine does
    stored = bytes(memoryview(data))
    if is_vector(stored):
        runs, slope = decode_vector(stored, limit), 1
    else:
        runs, frame = reference.decode(stored, limit)
        slope = frame.slope
    members = expand(runs, slope)
    array = _array_for(out, len(members), bool(runs) and int(members[-1]) >= 2**32)
    array[:] = members
    return array


def _ones_of(data: ReadableBuffer, out: NDArray[Any] | None, limit: int) -> Unsigned:
    vector = OpenVector()
    vector._open(data)
    count = vector.count()
    check_count(count, limit)
    array = _array_for(out, count, count > 0 and vector.select(count - 1) >= 2**32)
    list_ones(vector, array)
    return array


def _array_for(out: NDArray[Any] | None, count: int, wide: bool) -> Unsigned:
    if out is None:
        return np.empty(count, np.uint64) if wide else np.empty(count, np.uint32)
    if not isinstance(out, np.ndarray) or out.dtype not in (np.uint32, np.uint64):
        raise TypeError("out must be a NumPy array of uint32 or uint64")
    if out.ndim != 1 or not out.flags.carray:
        raise ValueError("out must be one-dimensional, contiguous, aligned and writable")
    if wide and out.itemsize < 8:
        raise ValueError("out holds uint32, and the members need uint64")
    if len(out) < count:
        raise ValueError(f"out has room for {len(out):,} members, and there are {count:,}")
    return out if len(out) == count else out[:count]
