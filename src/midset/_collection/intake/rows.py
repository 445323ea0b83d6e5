"""Cuts sets that already lie end to end into batches: CSR arrays, list columns and matrices."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from midset._collection.parts import BATCH, Batch
from midset._foreign.containers import list_chunks
from midset._sets.csr import is_in_order, naming_rows, sorted_rows
from midset._sets.values import Unsigned, as_column, as_unsigned, check_universe

set_number = "set {}".format


def from_csr(offsets: Any, values: Any, universe: int | None, first: int = 0) -> Iterator[Batch]:
    """`first` is the number of the first set."""
    bounds = _as_offsets(offsets)
    with naming_rows(bounds, set_number, first):
        flat = as_column(values)
    if bounds[-1] != len(flat):
        raise ValueError(f"offsets must rise from 0 to the number of values, {len(flat):,}")
    return (
        Batch(*sorted_rows(cuts, _checked(cuts, flat[cells], universe, first + start)))
        for start, cuts, cells in windows(bounds)
    )


def from_lists(column: Any, universe: int | None, first: int = 0) -> Iterator[Batch]:
    for offsets, flat, nulls in list_chunks(column):
        if nulls.any():
            raise TypeError(f"set {first + np.argmax(nulls)}: it is null")
        yield from from_csr(offsets, flat, universe, first)
        first += len(nulls)


def from_matrix(matrix: Any, universe: int | None) -> Iterator[Batch]:
    """Each row's nonzero columns."""
    if matrix.ndim > 2:
        raise ValueError(f"a matrix must have two dimensions, and this has shape {matrix.shape}")
    rows = (matrix if matrix.ndim == 2 else matrix.reshape((1, matrix.shape[0]))).tocsr()
    width = rows.shape[1]
    for start, cuts, cells in windows(_as_offsets(rows.indptr)):
        columns, data = _checked(cuts, rows.indices[cells], width, start), rows.data[cells]
        # The matrix's own flags are not asked: they go stale when its arrays are changed.
        if not (is_in_order(cuts, columns) and data.all()):
            copy = type(rows)((data, rows.indices[cells], cuts), (len(cuts) - 1, width), copy=True)
            copy.sum_duplicates()
            copy.eliminate_zeros()
            cuts, columns = copy.indptr.astype(np.int64), as_unsigned(copy.indices)
        yield Batch(cuts, _checked(cuts, columns, universe, start))


def windows(offsets: NDArray[np.int64]) -> Iterator[tuple[int, NDArray[np.int64], slice]]:
    """Each batch's first row, its own offsets, and where its values lie."""
    start = 0
    while start < len(offsets) - 1:
        ahead = offsets[start : start + BATCH + 1]
        count = max(int(ahead.searchsorted(ahead[0] + BATCH, "right")) - 1, 1)
        yield start, ahead[: count + 1] - ahead[0], slice(ahead[0], ahead[count])
        start += count


def _as_offsets(offsets: Any) -> NDArray[np.int64]:
    try:
        bounds = as_unsigned(as_column(offsets))
    except (TypeError, ValueError) as error:
        error.args = (f"offsets: {error}",)
        raise
    if not len(bounds) or bounds[0] or int(bounds[-1]) >> 63 or (bounds[1:] < bounds[:-1]).any():
        raise ValueError("offsets must rise from 0 to the number of values")
    return bounds.view(np.int64) if bounds.itemsize == 8 else bounds.astype(np.int64)


def _checked(
    offsets: NDArray[np.int64], values: NDArray[Any], universe: int | None, first: int
) -> Unsigned:
    with naming_rows(offsets, set_number, first):
        unsigned = as_unsigned(values)
        check_universe(unsigned, universe)
    return unsigned
