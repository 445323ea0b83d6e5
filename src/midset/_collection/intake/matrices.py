"""Reads a SciPy matrix, whose sets are the columns of each row's nonzero cells, or a dense one."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from midset._collection.intake.rows import as_offsets, checked_rows, from_csr, row_of, set_number
from midset._collection.intake.sets import batched, note_dense
from midset._collection.parts import Batch, Part, only, windows
from midset._foreign.containers import unpack
from midset._foreign.sparse import summed_cells
from midset._host.notes import note
from midset._sets.counts import as_counts, whole_numbers
from midset._sets.csr import is_in_order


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
    if matrix.format == "coo" or matrix.ndim == 1:  # to make CSR of this adds its entries up
        indptr, indices, values = summed_cells(matrix)
    else:
        matrix = matrix.tocsr()
        indptr, indices, values = matrix.indptr, matrix.indices, matrix.data
    width = matrix.shape[-1]
    for start, cuts, cells in windows(as_offsets(indptr)):
        columns, data = checked_rows(cuts, indices[cells], width, start), values[cells]
        # The matrix's own flags are not asked: they go stale when its arrays are changed.
        if not is_in_order(cuts, columns):
            piece = type(matrix)((data, indices[cells], cuts), (len(cuts) - 1, width))
            ends, distinct, data = summed_cells(piece)
            cuts = as_offsets(ends)
            columns = checked_rows(cuts, distinct, width, start)
        yield start, Batch(cuts, columns), data


def _cell(rows: Batch, first: int, position: int) -> str:
    return f"row {first + row_of(rows.offsets, position)}, column {rows.values[position]}"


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
