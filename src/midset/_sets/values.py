"""Takes values in whatever form the caller has them, and makes a source for the encoder."""

from collections.abc import Iterable
from operator import index
from typing import Any, SupportsIndex, TypeAlias

import numpy as np
from bitarray import bitarray
from numpy.typing import NDArray

from midset._engine.decoder.stored import Stored
from midset._engine.encoder.collect import collect, refusal
from midset._engine.encoder.inputs import ArraySource, bitmap_source, range_source, stored_source
from midset._engine.encoder.sources import Source
from midset._format.constants import MAX_MEMBERS
from midset._format.errors import LimitError, check_count

Values: TypeAlias = Iterable[SupportsIndex] | NDArray[Any] | bitarray
Unsigned: TypeAlias = NDArray[np.uint32] | NDArray[np.uint64]

DEFAULT_MAX_COUNT = 2**30

_UINT32, _UINT64 = np.dtype(np.uint32), np.dtype(np.uint64)


def as_universe(universe: SupportsIndex | None) -> int | None:
    if universe is None:
        return None
    if not 0 <= index(universe) <= 2**64:
        raise ValueError(f"universe is {universe}; it must be in [0, 2**64]")
    return index(universe)


def as_max_count(max_count: SupportsIndex) -> int:
    limit = index(max_count)
    if limit < 0:
        raise ValueError(f"max_count is {limit}; it must not be negative")
    return limit if limit < MAX_MEMBERS else MAX_MEMBERS


def as_source(values: Values, universe: int | None = None, slope: int = 1) -> Source:
    """A set's members (slope 1), sorted and distinct, or a sequence's (slope 0), as they stand."""
    if type(values) is not np.ndarray or values.dtype.kind == "b":
        if hasattr(values, "__array__") and not isinstance(values, Stored):
            values = as_array(values)
        source = _unexpanded(values, slope)
        if source is not None:
            if universe is not None and source.count and source.largest >= universe:
                falls = isinstance(values, range) and values.step < 0
                raise _outside(source.largest, 0 if falls else source.count - 1, universe)
            return source
    array = as_unsigned(values)
    ordered = ArraySource(array, slope)
    if not ordered.in_order:
        if not slope:
            raise _fall_in(array)
        ordered = ArraySource(_distinct(array), slope)
    if universe is not None and ordered.count and ordered.largest >= universe:
        position = int(np.argmax(array >= array.dtype.type(universe)))
        raise _outside(int(array[position]), position, universe)
    return ordered


def as_array(values: Any) -> NDArray[Any]:
    """An array, or a pandas or Arrow column, as a plain array that has no hidden nulls."""
    if isinstance(values, np.ma.MaskedArray) and values.mask.any():
        raise refusal(None, int(np.argmax(values.mask)), False)
    return np.asarray(values)


def as_unsigned(values: Any) -> Unsigned:
    """The values in their own order, as a contiguous array. A copy is made only if need be."""
    if type(values) is not np.ndarray:
        return np.frombuffer(collect(_iterable(values)), _UINT64)
    if values.ndim != 1:
        raise ValueError(f"values must have one dimension, and these have shape {values.shape}")
    dtype = values.dtype
    if dtype is not _UINT32 and dtype is not _UINT64:
        values = _converted(values)
    flags = values.flags
    array: Unsigned = values if flags.c_contiguous and flags.aligned else values.copy()
    return array


def _iterable(values: Any) -> Any:
    if isinstance(values, bytes | bytearray):
        raise TypeError("values are bytes: stored data is read by decompress and from_bytes")
    if isinstance(values, str):
        raise TypeError(f"values must be integers, and {values[:20]!r} is a string")
    if isinstance(values, Stored):
        check_count(len(values), DEFAULT_MAX_COUNT)
    return values


def _converted(array: NDArray[Any]) -> NDArray[Any]:
    kind = array.dtype.kind
    if kind == "O" or not array.size:
        return as_unsigned(array.tolist())
    if kind == "b":
        return np.flatnonzero(array).astype(_UINT64)
    if kind not in "iu":
        # A column with a null arrives as floats, and the null is what its owner needs to hear of.
        position = int(np.argmax(np.trunc(array) != array)) if kind == "f" else 0
        raise refusal(array[position].item(), position, False)
    if kind == "i" and array.min() < 0:
        position = int(np.argmax(array < 0))
        raise refusal(array[position], position, True)
    unsigned = _UINT64 if array.itemsize == 8 else _UINT32
    if array.itemsize == unsigned.itemsize and array.dtype.isnative:
        return array.view(unsigned)
    return array.astype(unsigned)


def _unexpanded(values: Any, slope: int) -> Source | None:
    """A source for the forms that can stand for far more members than they have bytes."""
    if isinstance(values, range):
        return _from_range(values, slope)
    if isinstance(values, Stored) and values._slope == slope:
        return stored_source(values, 0, len(values))
    if isinstance(values, bitarray):
        if not slope:
            return ArraySource(as_unsigned(values.search(1)), slope)
        return bitmap_source(bitarray(values, endian="big").tobytes())
    if slope and isinstance(values, np.ndarray) and values.dtype.kind == "b" and values.ndim == 1:
        return bitmap_source(np.packbits(values).tobytes())
    return None


def _from_range(values: range, slope: int) -> Source:
    if not values:
        return range_source(0, 1, 0, slope)
    count = (values[-1] - values[0]) // values.step + 1
    if count > MAX_MEMBERS:
        raise LimitError(f"{count:,} members are past the limit of {MAX_MEMBERS:,}")
    for position in (0, count - 1):
        if not 0 <= values[position] < 2**64:
            raise refusal(values[position], position, True)
    if count > 1 and values.step < 0 and not slope:
        raise _fall_in(as_unsigned(values[:2]))
    step = abs(values.step) if count > 1 else 1
    return range_source(min(values[0], values[-1]), step, count, slope)


def _distinct(array: Unsigned) -> Unsigned:
    ordered: NDArray[Any] = np.sort(array)
    is_new = np.ones(len(ordered), bool)
    np.not_equal(ordered[1:], ordered[:-1], out=is_new[1:])
    return ordered if is_new.all() else ordered[is_new]


def _fall_in(array: Unsigned) -> ValueError:
    position = int(np.argmax(array[1:] < array[:-1])) + 1
    return ValueError(
        f"value {array[position]} at position {position} is below the one before it, "
        f"{array[position - 1]}: a sequence must not decrease"
    )


def _outside(value: int, position: int, universe: int) -> ValueError:
    return ValueError(
        f"value {value} at position {position} is outside the universe [0, {universe})"
    )
