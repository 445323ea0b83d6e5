"""SciPy's .npz, and what it shares with Matrix Market. Set i is where row i is not zero."""

import io
import re
from typing import Any, BinaryIO

import numpy as np

from midset._files.extras import needed
from midset._files.phrases import how_many
from midset._files.sets import SetStream
from midset._files.stream import Stream
from midset._foreign.sparse import summed_cells
from midset._host.notes import note

_FIRST_MEMBER = re.compile(
    rb"PK\x03\x04.{26}(indices|indptr|row|col|coords|offsets|format|shape|data)\.npy", re.DOTALL
)


def is_npz(head: bytes) -> bool:
    return _FIRST_MEMBER.match(head) is not None


def read_npz(stream: Stream) -> Any:
    sparse = needed("scipy.sparse", ".npz", extra="scipy")
    try:
        matrix = sparse.load_npz(io.BytesIO(stream.read_all()))
        if hasattr(matrix, "check_format"):  # SciPy's conversions trust the indices.
            matrix.check_format(full_check=True)
    except MemoryError:
        raise
    except Exception:  # zipfile, zlib, NumPy and SciPy each fail in their own ways.
        raise ValueError("not a sparse matrix from scipy.sparse.save_npz, or damaged") from None
    return matrix


def write_npz(file: BinaryIO, sets: SetStream) -> None:
    sparse, shape = needed("scipy.sparse", ".npz", extra="scipy"), (sets.count, matrix_width(sets))
    dtype = np.int32 if max(*shape, sets.extent()[0]) < 2**31 else np.int64
    cell = (np.int32 if sets.largest_count < 2**31 else np.int64) if sets.has_counts else bool
    sizes, members, values = [np.zeros(1, dtype)], [np.empty(0, dtype)], [np.empty(0, cell)]
    for _, batch in sets.batches():
        sizes.append(np.diff(batch.offsets).astype(dtype))
        members.append(batch.values.astype(dtype))
        counts = batch.counts
        values.append(np.ones(len(batch.values), cell) if counts is None else counts.astype(cell))
    columns, offsets = np.concatenate(members), np.concatenate(sizes).cumsum(dtype=dtype)
    # An archive is written out of order, which a pipe or a file that is appended to cannot be.
    archive = io.BytesIO()
    sparse.save_npz(archive, sparse.csr_array((np.concatenate(values), columns, offsets), shape))
    file.write(archive.getbuffer())


def matrix_width(sets: SetStream) -> int:
    if (width := sets.width()) >= 2**63:
        raise ValueError(
            f"values up to {width - 1} do not fit a matrix, whose indices have 63 bits"
        )
    return width


def note_zeros(matrix: Any) -> None:
    values = matrix.data
    if matrix.format == "coo" and matrix.ndim == 2 and (values.real < 0).any():
        values = summed_cells(matrix)[2]  # The entries of a cell may add up to zero.
    if values.ndim == 1 and (zeros := len(values) - int(np.count_nonzero(values))):
        note(f"left out {how_many(zeros, 'stored zero')}")
