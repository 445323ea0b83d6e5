"""What other libraries' containers hold, exactly, as NumPy arrays.

`np.asarray` alone will not do: it turns a null into a NaN or into some other value, and rounds the
integers around it. No library is imported here. Whoever holds one of its objects has done so.
"""

import sys
from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Nulls: TypeAlias = NDArray[np.bool_] | None  # None if there is no null

# Types go by name, because the older releases of pyarrow do not have the views.
_ARROW_LISTS = ("list", "large_list", "fixed_size_list", "list_view", "large_list_view")


def is_a(value: object, module: str, *classes: str) -> bool:
    library = sys.modules.get(module)
    return library is not None and any(
        isinstance(value, getattr(library, name, ())) for name in classes
    )


def is_sparse(value: object) -> bool:
    return is_a(value, "scipy.sparse", "sparray", "spmatrix")


def is_table(value: object) -> bool:
    return (
        is_a(value, "pandas", "DataFrame")
        or is_a(value, "polars", "DataFrame", "LazyFrame")
        or is_a(value, "pyarrow", "Table", "RecordBatch", "RecordBatchReader")
    )


def unpack(values: Any) -> tuple[NDArray[Any], Nulls]:
    """The cells of anything that has `__array__`, and which of them are null."""
    if type(values) is np.ndarray:
        return values, None
    if is_a(values, "numpy.ma", "MaskedArray") and not values.dtype.names:
        return np.asarray(values), values.mask if values.mask.any() else None
    if is_table(values):
        return _unpack_table(values)
    if (column := as_arrow(values)) is not None:
        if not column.null_count:
            return np.asarray(column), None
        return _spread(np.asarray(column.drop_null()), np.asarray(column.is_null()))
    if is_a(values, "polars", "Series"):
        if not values.null_count():
            return _from_polars(values), None
        return _spread(_from_polars(values.drop_nulls()), values.is_null().to_numpy())
    if is_a(getattr(values, "dtype", None), "pandas.api.extensions", "ExtensionDtype"):
        nulls, dtype = np.asarray(values.isna()), getattr(values.dtype, "numpy_dtype", None)
        if not nulls.any():
            return np.asarray(values, dtype), None
        return _spread(np.asarray(values[~nulls], dtype), nulls)
    return np.asarray(values), None


def as_arrow(values: Any) -> Any:
    """The Arrow column that this is or wraps, with no encoding that hides a null; or None."""
    if is_a(getattr(values, "dtype", None), "pandas", "ArrowDtype"):
        values = getattr(values, "array", values).__arrow_array__()
    if not is_a(values, "pyarrow", "Array", "ChunkedArray"):
        return None
    arrow, kind = sys.modules["pyarrow"], str(values.type).partition("<")[0]
    if kind == "dictionary":
        # Arrow cannot pick from a dictionary of views, which is what polars exports.
        is_view = str(values.type.value_type) == "string_view"
        plain = arrow.large_string() if is_view else values.type.value_type
        chunks = [each.dictionary.cast(plain).take(each.indices) for each in _chunks(values)]
    elif kind == "run_end_encoded":
        plain = values.type.value_type
        chunks = [each.values.take(_run_numbers(each)) for each in _chunks(values)]
    elif str(values.type) == "extension<arrow.bool8>":
        plain = arrow.bool_()
        chunks = [each.storage.cast(plain) for each in _chunks(values)]
    else:
        return values
    is_chunked = isinstance(values, arrow.ChunkedArray)
    return as_arrow(arrow.chunked_array(chunks, plain) if is_chunked else chunks[0])


def is_list_column(values: Any) -> bool:
    """Whether this is an Arrow or polars column whose type is lists of integers."""
    if is_a(values, "polars", "Series"):
        return is_a(values.dtype, "polars", "List", "Array") and values.dtype.inner.is_integer()
    column = as_arrow(values)
    if column is None or str(column.type).partition("<")[0] not in _ARROW_LISTS:
        return False
    kind = column.type.value_type
    while str(kind).startswith("dictionary<"):
        kind = kind.value_type
    return str(kind).startswith(("int", "uint", "null"))


def list_chunks(column: Any) -> Iterator[tuple[NDArray[np.int64], Any, NDArray[np.bool_]]]:
    """Each chunk of a list column as its offsets, its flat column, and which rows are null."""
    if is_a(column, "polars", "Series"):
        for chunk in column.get_chunks():
            lists = chunk.arr.to_list() if is_a(chunk.dtype, "polars", "Array") else chunk
            lengths = lists.list.len().fill_null(0)
            flat = lists.filter(lengths > 0).explode()  # an empty list would become a null
            yield _offsets(lengths), flat, chunk.is_null().to_numpy()
    else:
        for chunk in _chunks(as_arrow(column)):
            lengths = chunk.value_lengths().fill_null(0)
            yield _offsets(lengths), chunk.flatten(), np.asarray(chunk.is_null())


def _chunks(column: Any) -> Any:
    return getattr(column, "chunks", [column])


def _offsets(lengths: Any) -> NDArray[np.int64]:
    offsets = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths.to_numpy(), dtype=np.int64, out=offsets[1:])
    return offsets


def _run_numbers(chunk: Any) -> NDArray[np.intp]:
    rows = np.arange(chunk.offset, chunk.offset + len(chunk))
    return np.searchsorted(np.asarray(chunk.run_ends), rows, "right")


def _from_polars(series: Any) -> NDArray[Any]:
    if str(series.dtype).startswith(("Int128", "UInt128", "Struct")):  # NumPy has none of these
        return np.array(series.to_list(), object)
    return np.asarray(series.to_numpy())


def _spread(present: NDArray[Any], nulls: NDArray[np.bool_]) -> tuple[NDArray[Any], Nulls]:
    cells = np.zeros(nulls.shape + present.shape[1:], present.dtype)
    cells[~nulls] = present
    return cells, nulls


def _unpack_table(table: Any) -> tuple[NDArray[Any], Nulls]:
    if not hasattr(table, "__array__"):
        raise TypeError(f"a {type(table).__name__} has yet to be read, and holds no values")
    is_pandas = is_a(table, "pandas", "DataFrame")
    columns = [each for _, each in table.items()] if is_pandas else list(table)
    unpacked = [unpack(each) for each in columns]
    # A common type could round an integer, or make one of a Boolean.
    types = {cells.dtype for cells, _ in unpacked}
    dtype = types.pop() if len(types) == 1 else np.dtype(object)
    whole, nulls = np.empty(table.shape, dtype), np.zeros(table.shape, bool)
    for at, (cells, missing) in enumerate(unpacked):
        whole[:, at] = cells if cells.dtype == dtype or cells.dtype.kind in "iu" else list(cells)
        nulls[:, at] = False if missing is None else missing
    return whole, nulls if nulls.any() else None
