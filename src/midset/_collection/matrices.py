"""Sets as the rows of a SciPy matrix."""

from typing import Any

import numpy as np

from midset._collection.parts import Batch

_MOST_COLUMNS = 2**63 - 1


def matrix_of(batch: Batch, columns: int | None, universe: int | None) -> Any:
    """Without `columns`, it is as wide as the universe, or else just wide enough."""
    try:
        from scipy.sparse import csr_array
    except ImportError:
        raise ImportError("to_scipy needs SciPy: install midset's scipy extra") from None
    offsets, values = batch.offsets, batch.values
    if columns is None and universe is not None and universe <= _MOST_COLUMNS:
        columns = universe
    if columns is None:
        columns = int(values.max()) + 1 if len(values) else 0
    if columns > _MOST_COLUMNS:
        raise OverflowError(f"member {columns - 1} is past the last column that SciPy can have")
    shape = len(offsets) - 1, columns
    dtype = np.dtype(np.int32 if max(*shape, len(values)) < 2**31 else np.int64)
    indices = values.view(dtype) if values.itemsize == dtype.itemsize else values.astype(dtype)
    cells = np.ones(len(values), bool) if batch.counts is None else batch.counts.astype(np.int64)
    return csr_array((cells, indices, offsets.astype(dtype, copy=False)), shape=shape)
