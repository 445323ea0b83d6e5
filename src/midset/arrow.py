"""Arrow columns: lists of integers to compressed sets, and back."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import repeat
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import NDArray

from midset._collection.intake.sets import batched
from midset._collection.parts import Batch, Counted, Part
from midset._foreign.containers import (
    adopted,
    as_arrow,
    is_a,
    is_list_column,
    is_table,
    list_chunks,
)
from midset._sets.csr import naming_rows, sorted_rows
from midset._sets.options import encode, number_of, shift_of
from midset._sets.rows import decode_cells, encode_cells
from midset._sets.values import (
    DEFAULT_MAX_COUNT,
    as_array,
    as_max_count,
    as_universe,
    as_unsigned,
    check_universe,
    refuse_impostor,
)

try:
    import pyarrow as pa
except ImportError as _cause:
    raise ImportError(
        "midset.arrow needs pyarrow: pip install 'midset[arrow]'", name="pyarrow"
    ) from _cause

__all__ = ["compress_column", "decompress_column"]

# The widest types, whatever the data: every batch gets the same schema, and none can overflow.
_CELLS = pa.large_binary()
_SETS = pa.large_list(pa.uint64())

# Types go by name, because the older releases of pyarrow do not have the views.
_BINARIES = ("binary", "large_binary", "binary_view")

_row_number = "row {}".format


def compress_column(
    column: Any,
    universe: SupportsIndex | None = None,
    block: SupportsIndex | None = None,
    model: str | None = None,
) -> pa.Array | pa.ChunkedArray:
    """A column of integer lists as `large_binary`: each cell is `midset.compress` of its row.

    Outside Arrow, a row is any set that `compress` takes. Null rows stay null, and a chunked
    column keeps its chunks. The options are those of `compress`, and hold for every row.
    """
    universe, forced = as_universe(universe), number_of(model)
    shift = None if block is None else shift_of(block)
    column = _as_arrow(column, _SETS)
    is_arrow = isinstance(column, pa.Array | pa.ChunkedArray)
    if is_arrow and not is_list_column(column):
        raise TypeError(f"the column must hold lists of integers, and its type is {column.type}")
    results, first_row = [], 0
    try:
        for part, valid in (_list_parts if is_arrow else _object_parts)(column, universe):
            if isinstance(part, Batch):
                rows = part.values, part.offsets, valid, first_row
                cells = encode_cells(*rows, universe, shift, forced)
                results.append(_assembled(_CELLS, valid, [*cells]))
            else:
                assert not isinstance(part, Counted)
                results.append(pa.array([encode(part, universe, block, model)], _CELLS))
            first_row += len(valid)
    except TypeError as error:
        if getattr(error, "is_null", False):  # a column of the right type, with a wrong value
            raise ValueError(*error.args) from None
        raise
    return _shaped_like(column, results, _CELLS)


def decompress_column(
    column: Any, max_count: SupportsIndex = DEFAULT_MAX_COUNT
) -> pa.Array | pa.ChunkedArray:
    """A binary column of compressed sets as `large_list<uint64>`, with its nulls and chunks.

    A damaged cell raises `CorruptDataError`. More than `max_count` members, in all the rows
    together, raise `LimitError` before room is made for them.
    """
    limit = as_max_count(max_count)
    column = _as_arrow(column, _CELLS)
    if not isinstance(column, pa.Array | pa.ChunkedArray):
        column = _as_arrow(pa.array(column), _CELLS)
    if str(column.type) not in _BINARIES:
        raise TypeError(f"the column must be binary, and its type is {column.type}")
    results, spent = [], 0
    for first_row, batch, valid in _batches(column):
        data, offsets = _laid_out(batch)
        offsets, members = decode_cells(data, offsets, valid, first_row, spent, limit)
        results.append(_assembled(_SETS, valid, [offsets], [pa.array(members)]))
        spent += len(members)
    return _shaped_like(column, results, _SETS)


def _as_arrow(column: Any, if_untyped: pa.DataType) -> Any:
    """An Arrow column for one that has such a type, and otherwise the rows as they were given."""
    column = adopted(column)
    if isinstance(column, str | bytes | bytearray | Mapping) or is_table(column):
        raise TypeError(f"the column must be an Arrow array, not {type(column).__name__}")
    refuse_impostor(column)
    if is_a(column, "polars", "Series"):
        is_alien = any(name in str(column.dtype) for name in ("Object", "Int128"))
        column = column.to_list() if is_alien else column.to_arrow()
    if not isinstance(column, pa.Array | pa.ChunkedArray):
        if not hasattr(column, "__arrow_array__") and as_arrow(column) is None:
            return column
        column = pa.array(column)
    # A partition that is empty or all null has no type to infer, and is still welcome.
    return column.cast(if_untyped) if pa.types.is_null(column.type) else as_arrow(column)


def _batches(column: Any) -> Iterator[tuple[int, pa.Array, NDArray[np.bool_]]]:
    """Each chunk, between the number of its first row and the mask of its rows that are valid."""
    first_row = 0
    for batch in column.chunks if isinstance(column, pa.ChunkedArray) else [column]:
        yield first_row, batch, batch.is_valid().to_numpy(zero_copy_only=False)
        first_row += len(batch)


def _list_parts(column: Any, universe: int | None) -> Iterator[tuple[Part, NDArray[np.bool_]]]:
    """Each chunk, checked and in order, with the mask of its rows that are valid."""
    first_row = 0
    for offsets, flat, nulls in list_chunks(column):
        with naming_rows(offsets, _row_number, first_row):
            values = as_unsigned(as_array(flat))
            check_universe(values, universe)
        yield Batch(*sorted_rows(offsets, values)), ~nulls
        first_row += len(nulls)


def _object_parts(column: Any, universe: int | None) -> Iterator[tuple[Part, NDArray[np.bool_]]]:
    """The same for Python objects, whose type Arrow might fail to infer, or infer wrongly."""
    valid: list[bool] = []

    def rows() -> Iterator[Any]:
        nulls = column.isna() if hasattr(column, "isna") else repeat(False)
        for row, is_null in zip(column, nulls, strict=False):
            is_there = row.is_valid if isinstance(row, pa.Scalar) else row is not None
            valid.append(is_there and not is_null)
            yield row if valid[-1] else ()

    for part in batched(rows(), universe, _row_number):
        count = len(part) if isinstance(part, Batch) else 1
        yield part, np.array(valid[:count])
        del valid[:count]


def _laid_out(batch: pa.Array) -> tuple[Any, NDArray[np.int64]]:
    """The bytes of the cells, and the offset of each. Only a column of views is copied."""
    if not len(batch):  # it need not have any buffers
        return b"", np.zeros(1, np.int64)
    batch = batch.cast(_CELLS)
    _, offsets, data = batch.buffers()
    return data or b"", np.frombuffer(offsets, np.int64, len(batch) + 1, 8 * batch.offset)


def _assembled(
    kind: pa.DataType, valid: NDArray[np.bool_], parts: list[Any], children: Any = None
) -> pa.Array:
    bitmap = None if valid.all() else pa.py_buffer(np.packbits(valid, bitorder="little"))
    buffers = [bitmap, *map(pa.py_buffer, parts)]
    return pa.Array.from_buffers(kind, len(valid), buffers, children=children)


def _shaped_like(column: Any, results: list[pa.Array], kind: pa.DataType) -> Any:
    if isinstance(column, pa.ChunkedArray):
        return pa.chunked_array(results, kind)
    return results[0] if len(results) == 1 else pa.concat_arrays([pa.array([], kind), *results])
