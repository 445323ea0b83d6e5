"""The one door for values: decides what the caller gave, and makes a source for the encoder."""

from collections.abc import Iterable
from io import IOBase
from operator import index
from types import GeneratorType
from typing import Any, SupportsIndex, TypeAlias

import numpy as np
from bitarray import bitarray
from numpy import ndarray  # looking it up in the module is slow enough to show on short sets
from numpy.typing import NDArray

from midset._engine.bitvector.opened import OpenVector
from midset._engine.bitvector.whole import list_ones, ones_source
from midset._engine.decoder.stored import Stored
from midset._engine.encoder.collect import collect, refusal
from midset._engine.encoder.inputs import ArraySource, bitmap_source, range_source, stored_source
from midset._engine.encoder.sources import Source
from midset._foreign.containers import adopted, is_a, is_sparse, is_table, unpack
from midset._foreign.sparse import summed_cells
from midset._format.constants import MAX_MEMBERS
from midset._format.errors import LimitError, check_count
from midset._sets.rows import drop_repeats, sort_rows

Values: TypeAlias = Iterable[SupportsIndex] | NDArray[Any] | bitarray
Unsigned: TypeAlias = NDArray[np.uint32] | NDArray[np.uint64]

DEFAULT_MAX_COUNT = 2**30

# The containers that hold just what iterating gives, and so need no look at the door.
PLAIN = frozenset({list, tuple, set, frozenset})

PACKED_MASKS = (bitarray, OpenVector)

_KNOWN: tuple[type, ...] = (range, Stored, *PACKED_MASKS, GeneratorType)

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


def admit(values: Any, keep_nulls: bool = False) -> Any:
    """One set, or one column, as a plain array or else as the iterable that it is.

    What comes out of here may be a mask: see `is_mask`. With `keep_nulls`, a column is left
    for the caller to unpack.
    """
    if type(values) is ndarray or type(values) in PLAIN or isinstance(values, _KNOWN):
        return values
    if is_sparse(values) and values.ndim == 1:
        return _nonzero_places(values)
    values = adopted(values)
    refuse_impostor(values)
    if is_a(values, "pyarrow", "ExtensionScalar") and is_a(values.value, "pyarrow", "ListScalar"):
        values = values.value
    if is_a(values, "pyarrow", "ListScalar"):
        if not values.is_valid:
            raise TypeError("values are a null, and not a list")
        values = values.values
    return as_array(values) if hasattr(values, "__array__") and not keep_nulls else values


def is_mask(values: Any) -> bool:
    """Whether admitted values are bits, which stand for the positions of their ones."""
    return values.dtype.kind == "b" if type(values) is ndarray else isinstance(values, PACKED_MASKS)


def refuse_impostor(values: Any) -> None:
    """Refuse what can be iterated, but would give something other than the values it stands for."""
    if isinstance(values, str):
        raise TypeError(f"values must be integers, and {values[:20]!r} is a string")
    if _is_raw(values.obj if isinstance(values, memoryview) and values.format == "B" else values):
        raise TypeError("values are bytes: stored data is read by decompress and from_bytes")
    if isinstance(values, IOBase):
        raise TypeError("values must be integers, not a file: read it first")
    if is_sparse(values):
        raise TypeError(
            f"values are a sparse matrix of shape {values.shape}: Collection.write takes its rows"
        )
    if is_table(values):
        raise ValueError("values must have one dimension, and these are a table: pick a column")


def as_source(values: Values, universe: int | None = None, slope: int = 1) -> Source:
    """A set's members (slope 1), sorted and distinct, or a sequence's (slope 0), as they stand."""
    if values.dtype.kind == "b" if type(values) is ndarray else type(values) not in PLAIN:
        values = values if isinstance(values, _KNOWN) else admit(values)
        source = unexpanded(values, universe, slope)
        if source is not None:
            return source
    array = as_unsigned(values)
    ordered = ArraySource(array, slope)
    if not ordered.in_order:
        if not slope:
            raise _fall_in(array)
        ordered = ArraySource(distinct(array), slope)
    if universe is not None and ordered.largest >= universe:
        check_universe(array, universe)
    return ordered


def as_array(values: Any) -> NDArray[Any]:
    """An array, a column or a table as a plain array. A null is refused."""
    array, nulls = unpack(values)
    if nulls is not None:
        raise refusal(None, int(np.argmax(nulls)), False)
    return array


def as_column(values: Any) -> NDArray[Any]:
    """Integers that count by their places, as ids beside keys do: so no mask. Signs are kept."""
    values = adopted(values)
    refuse_impostor(values)
    if isinstance(values, PACKED_MASKS):
        raise TypeError("these values must be integers, not Booleans")
    is_array = hasattr(values, "__array__")
    array = as_array(values) if is_array else as_unsigned(values)
    check_flat(array)
    if array.dtype.kind == "b" and array.size:
        raise TypeError("these values must be integers, not Booleans")
    return array if array.dtype.kind in "iu" else as_unsigned(array)


def as_unsigned(values: Any) -> Unsigned:
    """Admitted values in their own order, as a contiguous array. It is a copy only if need be."""
    if type(values) is not ndarray:
        if isinstance(values, Stored):
            check_count(values._count, DEFAULT_MAX_COUNT)
            return values._decode(0, values._count)
        if isinstance(values, OpenVector):
            check_count(values.count(), DEFAULT_MAX_COUNT)
            ones = np.empty(values.count(), _UINT64)
            list_ones(values, ones)
            return ones
        words = collect(values.search(1) if isinstance(values, bitarray) else values)
        return np.frombuffer(words, _UINT64)
    if values.ndim != 1:
        check_flat(values)
    dtype = values.dtype
    if dtype is not _UINT32 and dtype is not _UINT64:
        values = _converted(values)
    flags = values.flags
    array: Unsigned = values if flags.c_contiguous and flags.aligned else values.copy()
    return array


def check_flat(array: NDArray[Any]) -> None:
    if array.ndim != 1:
        raise ValueError(f"values must have one dimension, and these have shape {array.shape}")


def check_universe(array: Unsigned, universe: int | None) -> None:
    if universe is not None and len(array) and int(array.max()) >= universe:
        position = int(np.argmax(array >= array.dtype.type(universe)))
        raise refusal(array[position], position, True, universe)


def unexpanded(values: Any, universe: int | None, slope: int = 1) -> Source | None:
    """A source for the admitted forms that can stand for far more members than they have bytes."""
    if isinstance(values, range):
        source = _from_range(values, slope)
    elif isinstance(values, Stored) and values._slope == slope:
        source = stored_source(values, 0, values._count)
    elif slope and isinstance(values, OpenVector):
        source = ones_source(values)
    elif slope and isinstance(values, bitarray):
        source = bitmap_source(bitarray(values, endian="big").tobytes())
    elif slope and isinstance(values, ndarray) and values.dtype.kind == "b":
        check_flat(values)
        source = bitmap_source(np.packbits(values).tobytes())
    else:
        return None
    if universe is not None and source.count and source.largest >= universe:
        falls = isinstance(values, range) and values.step < 0
        raise refusal(source.largest, 0 if falls else source.count - 1, True, universe)
    return source


def _is_raw(values: object) -> bool:
    return (
        isinstance(values, bytes | bytearray)
        or is_a(values, "mmap", "mmap")
        or is_a(values, "pyarrow", "Buffer")
    )


def _nonzero_places(vector: Any) -> NDArray[Any]:
    _, places, data = summed_cells(vector)
    return np.asarray(places[data != 0])


def _converted(array: NDArray[Any]) -> NDArray[Any]:
    kind = array.dtype.kind
    if kind == "O" or not array.size:
        return as_unsigned(array.tolist())
    if kind == "b":
        return np.flatnonzero(array).astype(_UINT64)
    if kind not in "iu":
        # A column with a null arrives as floats, and the null is what its owner needs to hear of.
        position = int(np.argmax(np.trunc(array) != array)) if kind == "f" else 0
        value = array[position]
        raise refusal(str(value) if kind in "mM" else value.item(), position, False)
    if kind == "i" and array.min() < 0:
        position = int(np.argmax(array < 0))
        raise refusal(array[position], position, True)
    unsigned = _UINT64 if array.itemsize == 8 else _UINT32
    if array.itemsize == unsigned.itemsize and array.dtype.isnative:
        return array.view(unsigned)
    return array.astype(unsigned)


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


def distinct(array: Unsigned) -> Unsigned:
    """A sorted copy, without repeats."""
    offsets, ordered = np.array([0, len(array)], np.int64), array.copy()
    sort_rows(offsets, ordered)
    drop_repeats(offsets, ordered, None)
    return ordered[: offsets[1]]


def _fall_in(array: Unsigned) -> ValueError:
    position = int(np.argmax(array[1:] < array[:-1])) + 1
    return ValueError(
        f"value {array[position]} at position {position} is below the one before it, "
        f"{array[position - 1]}: a sequence must not decrease"
    )
