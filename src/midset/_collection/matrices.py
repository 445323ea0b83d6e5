"""Sets as the rows of a SciPy matrix."""

from typing import Any

import numpy as np

from midset._collection.parts import Batch

MOST_COLUMNS = 2**63 - 1


def matrix_of(batch: Batch, columns: int) -> Any:
    try:
        from scipy.sparse import csr_array
    except ImportError:
        raise ImportError("to_scipy needs SciPy: install midset's scipy extra") from None
    offsets, values = batch.offsets, batch.values
    if columns > MOST_COLUMNS:
        raise OverflowError(f"member {columns - 1} is past the last column that SciPy can have")
    shape = len(offsets) - 1, columns
    dtype = np.dtype(np.int32 if max(*shape, len(values)) < 2**31 else np.int64)
    indices = values.view(dtype) if values.itemsize == dtype.itemsize else values.astype(dtype)
    cells = np.ones(len(values), bool) if batch.counts is None else batch.counts.astype(np.int64)
    return csr_array((cells, indices, offsets.astype(dtype, copy=False)), shape=shape)
