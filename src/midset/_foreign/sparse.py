"""Adds up the entries that a SciPy matrix has for one cell. SciPy would do so in their own type."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def summed_cells(matrix: Any) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """CSR's offsets, columns and values, with each cell once and in order. Some may be 0."""
    entries = (matrix if matrix.ndim == 2 else matrix.reshape((1, matrix.shape[0]))).tocoo()

    def summed(data: NDArray[Any]) -> Any:
        # A new matrix, as the flags of the old one go stale when its arrays are changed.
        return type(entries)((data, (entries.row, entries.col)), entries.shape).tocsr()

    data = entries.data
    if data.dtype.kind not in "biu":
        rows = summed(data.astype(np.promote_types(data.dtype, np.float64), copy=False))
        return rows.indptr, rows.indices, rows.data
    bound = max(int(data.max(initial=0)), -int(data.min(initial=0))) * len(data)
    if bound < 2**63:
        rows = summed(data.astype(np.int32 if bound < 2**31 else np.int64, copy=False))
        return rows.indptr, rows.indices, rows.data
    # The halves of the entries are summed apart, and Python's integers put them together.
    data = data.astype(np.uint64 if data.dtype.kind == "u" else np.int64, copy=False)
    high, low = (summed(half.astype(np.int64)) for half in np.divmod(data, data.dtype.type(2**32)))
    return low.indptr, low.indices, high.data.astype(object) * 2**32 + low.data.astype(object)
