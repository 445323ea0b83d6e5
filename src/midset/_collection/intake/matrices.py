"""Reads a SciPy matrix, whose sets are the columns of each row's nonzero cells, or a dense one."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from midset._collection.intake.rows import (
    as_offsets,
    checked_rows,
    from_csr,
    row_holding,
    set_number,
)
from midset._collection.intake.sets import batched, note_dense
from midset._collection.parts import Batch, Part, only, windows
from midset._collection.rows import distribute
from midset._foreign.containers import unpack
from midset._foreign.sparse import summed_cells
from midset._host.notes import note
from midset._sets.counts import as_counts, whole_numbers
from midset._sets.csr import is_in_order
from midset._sets.values import Unsigned, as_unsigned

_MOST_FOR_SCIPY = 1 << 23  # entries. While it sorts them by row, it does not hear Ctrl-C.


def from_matrix(matrix: Any, universe: int | None, counts: bool | None = False) -> Iterator[Batch]:
    """With `counts`, the cells' values are kept. None notes it if they would have done."""
    are_whole, largest = counts is None, 0
    for start, rows, data in _cells(matrix):
        if counts:
            rows = Batch(rows.offsets, rows.values, as_counts(data, partial(_cell, rows, start)))
        elif are_whole and data.dtype.kind != "b":
            whole = whole_numbers(data)
            are_whole = whole is not None
            largest = 0 if whole is None else max(largest, int(whole.max(initial=0)))
        rows = rows if data.all() else only(rows, data != 0)
        checked_rows(rows.offsets, rows.values, universe, start)
        yield rows
    if largest > 1:
        note(
            "the matrix's values are whole numbers, and only their places were kept",
            "counts=True keeps them too, and counts=False drops them without this note",
        )


def _cells(matrix: Any) -> Iterator[tuple[int, Batch, NDArray[Any]]]:
    """Some rows at a time: the number of the first, their cells in order, and the values there."""
    if matrix.ndim > 2:
        raise ValueError(f"a matrix must have two dimensions, and this has shape {matrix.shape}")
    from scipy.sparse import csr_array

    order, width = None, matrix.shape[-1]
    if matrix.ndim == 2 and matrix.format in ("coo", "csc") and matrix.nnz > _MOST_FOR_SCIPY:
        entries = matrix.tocoo(copy=False)
        (indptr, order), indices, values = _by_row(entries), entries.col, entries.data
    elif matrix.format == "coo" or matrix.ndim == 1:  # to make CSR of this adds its entries up
        indptr, indices, values = summed_cells(matrix)
    else:
        matrix = matrix.tocsr()
        indptr, indices, values = matrix.indptr, matrix.indices, matrix.data
    for start, cuts, cells in windows(as_offsets(indptr)):
        found, data = (each[cells if order is None else order[cells]] for each in (indices, values))
        columns = checked_rows(cuts, found, width, start)
        # The matrix's own flags are not asked: they go stale when its arrays are changed.
        if not is_in_order(cuts, columns):
            ends, found, data = summed_cells(csr_array((data, found, cuts), (len(cuts) - 1, width)))
            cuts = as_offsets(ends)
            columns = checked_rows(cuts, found, width, start)
        yield start, Batch(cuts, columns), data


def _by_row(entries: Any) -> tuple[NDArray[np.int64], Unsigned]:
    """The offsets of a COO matrix's rows, and the numbers of its entries in that order."""
    numbers: Any = np.arange(entries.nnz, dtype=np.uint32 if entries.nnz < 2**32 else np.uint64)
    offsets, [order] = distribute(
        as_unsigned(entries.row.copy()), 0, 0, entries.shape[0], [numbers]
    )
    return offsets, order


def _cell(rows: Batch, first: int, position: int) -> str:
    return f"row {first + row_holding(rows.offsets, position)}, column {rows.values[position]}"


def from_grid(grid: Any, universe: int | None, counts: bool | None) -> Iterator[Part]:
    """An array of two dimensions. Each row is a mask if it is Boolean, and otherwise members."""
    array, nulls = unpack(grid)
    if nulls is not None:
        row, position = np.argwhere(nulls)[0]
        raise TypeError(f"set {row}: the value at position {position} is null")
    if array.dtype.kind not in "iu":
        return batched(iter(array), universe, set_number, counts)
    if counts:
        note(
            "each row of the array was read as ids, and their repeats were counted",
            "if its cells are counts, pass scipy.sparse.csr_array(array)",
        )
    elif array.size:
        note_dense(array)
    if not array.flags.c_contiguous:
        return batched(iter(array), universe, set_number, bool(counts))
    offsets = np.arange(len(array) + 1, dtype=np.int64) * array.shape[1]
    return from_csr(offsets, array.ravel(), universe, 0, bool(counts))
