"""What other libraries' containers hold, exactly, as NumPy arrays.

`np.asarray` alone will not do: it turns a null into a NaN or into some other value, and rounds the
integers around it. Whoever holds a library's object has imported it, so only `adopted` imports one.
"""

import sys
from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Nulls: TypeAlias = NDArray[np.bool_] | None  # None if there is no null

_LIBRARIES = ("pandas", "polars", "pyarrow")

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


def has_telling_index(value: Any) -> bool:
    """Whether this is a pandas Series whose index says more than the places of its rows."""
    if not is_a(value, "pandas", "Series"):
        return False
    labels = value.index
    return labels.name is not None or not labels.equals(
        sys.modules["pandas"].RangeIndex(len(value))
    )


def adopted(value: Any) -> Any:
    """What speaks Arrow's PyCapsule protocol and is of no known library, as pyarrow's."""
    kind = type(value)
    is_stream = hasattr(kind, "__arrow_c_stream__")
    if not is_stream and not hasattr(kind, "__arrow_c_array__"):
        return value
    if any(base.__module__.partition(".")[0] in _LIBRARIES for base in kind.__mro__):
        return value
    try:
        import pyarrow
    except ImportError:
        if hasattr(kind, "__array__") or hasattr(kind, "__iter__"):
            return value
        raise ImportError("an Arrow column needs pyarrow: install midset's arrow extra") from None
    column = pyarrow.chunked_array(value) if is_stream else pyarrow.array(value)
    if not pyarrow.types.is_struct(column.type):
        return column
    return pyarrow.Table.from_batches(
        map(pyarrow.RecordBatch.from_struct_array, _chunks(column)), pyarrow.schema(column.type)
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
        values = _polars_storage(values)
        if not values.null_count():
            return _from_polars(values), None
        return _spread(_from_polars(values.drop_nulls()), values.is_null().to_numpy())
    if is_a(getattr(values, "dtype", None), "pandas", "SparseDtype"):
        return _unpack_sparse(getattr(values, "array", values))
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
        chunks = [as_arrow(each.dictionary).take(each.indices) for each in _some_chunks(values)]
    elif kind == "run_end_encoded":
        chunks = [as_arrow(each.values).take(_run_numbers(each)) for each in _some_chunks(values)]
    elif kind == "string_view":  # Arrow cannot pick from views, which are what polars exports.
        chunks = [each.cast(arrow.large_string()) for each in _some_chunks(values)]
    elif kind == "extension":
        _refuse_coded(name := values.type.extension_name)
        chunks = [each.storage for each in _some_chunks(values)]
        chunks = [each.cast(arrow.bool_()) if name == "arrow.bool8" else each for each in chunks]
    else:
        return values
    is_chunked = isinstance(values, arrow.ChunkedArray)
    return as_arrow(arrow.chunked_array(chunks) if is_chunked else chunks[0])


def is_list_column(values: Any, of_any: bool = False) -> bool:
    """Whether this is an Arrow or polars column whose type is lists of integers, or `of_any`."""
    if is_a(values, "polars", "Series"):
        dtype = _polars_storage(values).dtype
        return is_a(dtype, "polars", "List", "Array") and (of_any or dtype.inner.is_integer())
    if is_a(getattr(values, "dtype", None), "pandas", "ArrowDtype"):
        kind = _stored_type(values.dtype.pyarrow_dtype)
    elif is_a(values, "pyarrow", "Array", "ChunkedArray"):
        kind = _stored_type(values.type)
    else:
        return False
    return str(kind).partition("<")[0] in _ARROW_LISTS and (
        of_any or str(_stored_type(kind.value_type)).startswith(("int", "uint", "null"))
    )


def list_chunks(column: Any) -> Iterator[tuple[NDArray[np.int64], Any, NDArray[np.bool_]]]:
    """Each chunk of a list column as its offsets, its flat column, and which rows are null."""
    if is_a(column, "polars", "Series"):
        for chunk in _polars_storage(column).get_chunks():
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


def _some_chunks(column: Any) -> Any:
    """At least one, which has the type."""
    return _chunks(column) or [sys.modules["pyarrow"].nulls(0, column.type)]


def _stored_type(kind: Any) -> Any:
    """The Arrow type that `as_arrow` would find under encodings and extensions."""
    name = str(kind).partition("<")[0]
    if name in ("dictionary", "run_end_encoded"):
        return _stored_type(kind.value_type)
    if name == "extension" and kind.extension_name != "arrow.bool8":
        return _stored_type(kind.storage_type)
    return kind


def _refuse_coded(extension: str) -> None:
    if extension.startswith("pandas."):
        raise TypeError(f"the column holds {extension}, which is only stored as integers")


def _polars_storage(series: Any) -> Any:
    if not hasattr(series.dtype, "ext_name"):
        return series
    _refuse_coded(name := series.dtype.ext_name())
    return series.ext.storage() != 0 if name == "arrow.bool8" else series.ext.storage()


def _unpack_sparse(array: Any) -> tuple[NDArray[Any], Nulls]:
    """pandas would find a type for both the values and the filling, which may be a float."""
    nulls, cells = np.asarray(array.isna()), np.zeros(len(array), array.sp_values.dtype)
    if not sys.modules["pandas"].isna(array.fill_value):
        cells[:] = array.fill_value
    cells[array.sp_index.to_int_index().indices] = array.sp_values
    return cells, nulls if nulls.any() else None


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
