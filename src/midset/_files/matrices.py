"""Matrix Market and SciPy's .npz. Set i is the columns in which row i is not zero."""

import io
import re
from collections.abc import Callable
from functools import partial
from typing import Any, BinaryIO

import numpy as np

from midset._files.extras import needed
from midset._files.phrases import counted, shown
from midset._files.sets import SetStream
from midset._files.stream import Stream
from midset._files.text.lines import blocks_of_lines
from midset._files.text.writing import as_pairs
from midset._format.errors import LimitError
from midset._host.notes import note

_BANNER = "%%MatrixMarket"
_HEAD = re.compile(
    rb"(?:[ \t]*(?:%[^\n\0]*)?\n)+[ \t]*(\d{1,19})[ \t]+(\d{1,19})(?:[ \t]+(\d{1,19}))?[ \t]*\n"
)
_VALUE = rb"[-+]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?|nan|inf(?:inity)?)"
_ROWS_ALWAYS_ALLOWED = 1 << 24
_FIRST_MEMBER = re.compile(
    rb"PK\x03\x04.{26}(indices|indptr|row|col|coords|offsets|format|shape|data)\.npy", re.DOTALL
)


def is_mtx(start: str) -> bool:
    return start.lstrip().lower().startswith(_BANNER.lower())


def is_npz(head: bytes) -> bool:
    return _FIRST_MEMBER.match(head) is not None


def read_mtx(stream: Stream) -> Any:
    sparse, mmread = needed("scipy.sparse", "Matrix Market", extra="scipy"), _mmread()
    data = b"".join(block.data for block in blocks_of_lines(stream))
    data = data.removeprefix(b"\xef\xbb\xbf").rstrip(b"\x1a\n \t").lstrip() + b"\n"
    if not is_mtx(data[:100].decode("ascii", "replace")):
        raise ValueError(f"not a Matrix Market file, which starts with {_BANNER}")
    data = _BANNER.encode() + data[len(_BANNER) :]
    _check_entries(data)
    try:
        matrix = mmread(io.BytesIO(data))
    except (ValueError, OverflowError, RuntimeError, IndexError) as error:
        raise ValueError(f"the Matrix Market file cannot be read: {error!s:.200}") from None
    return _noted(sparse.coo_matrix(matrix))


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
    return _noted(matrix)


def write_mtx(file: BinaryIO, sets: SetStream) -> None:
    size = f"{sets.count} {_width(sets)} {sets.extent()[0]}"
    file.write(f"{_BANNER} matrix coordinate pattern general\n{size}\n".encode())
    for numbers, members in sets.pairs():
        file.write(as_pairs(numbers + 1, members.astype(np.uint64) + np.uint64(1), b" "))


def write_npz(file: BinaryIO, sets: SetStream) -> None:
    sparse, shape = needed("scipy.sparse", ".npz", extra="scipy"), (sets.count, _width(sets))
    dtype = np.int32 if max(*shape, sets.extent()[0]) < 2**31 else np.int64
    sizes, members = [np.zeros(1, dtype)], [np.empty(0, dtype)]
    for _, batch in sets.batches():
        sizes.append(np.diff(batch.offsets).astype(dtype))
        members.append(batch.values.astype(dtype))
    columns, offsets = np.concatenate(members), np.concatenate(sizes).cumsum(dtype=dtype)
    # An archive is written out of order, which a pipe or a file that is appended to cannot be.
    archive = io.BytesIO()
    matrix = sparse.csr_array((np.ones(len(columns), bool), columns, offsets), shape)
    sparse.save_npz(archive, matrix)
    file.write(archive.getbuffer())


def _mmread() -> Callable[[BinaryIO], Any]:
    scipy, files = (needed(name, "Matrix Market", extra="scipy") for name in ("scipy", "scipy.io"))
    version = tuple(map(int, scipy.__version__.split(".")[:2]))
    if version < (1, 12):  # which wraps indices past 32 bits
        raise ImportError("Matrix Market files need SciPy 1.12: pip install 'midset[scipy]'")
    return partial(files.mmread, **({"spmatrix": False} if version >= (1, 15) else {}))


def _check_entries(data: bytes) -> None:
    """SciPy trusts the sizes, ignores whatever trails a number, and crashes on a NUL."""
    head = _HEAD.match(data)
    if head is None:
        raise ValueError("the Matrix Market file has no sound line of sizes after its comments")
    rows, columns = int(head[1]), int(head[2])
    entries = rows * columns // 4 if head[3] is None else int(head[3])  # A triangle will do.
    if entries > len(data):
        raise ValueError("the Matrix Market file is cut short")
    if rows > max(_ROWS_ALWAYS_ALLOWED, len(data)):
        raise LimitError(f"nearly all of the Matrix Market file's {rows:,} rows would be empty")
    banner = data[: data.find(b"\n")].lower().split()
    value = rb"[-+]?\d+(?:\.0*)?" if b"integer" in banner else _VALUE
    first = value if head[3] is None else rb"\d+[ \t]+\d+"
    unsound = re.compile(rb"(?im)^(?![ \t]*(?:%b(?:[ \t]+%b)*[ \t]*)?$).+" % (first, value))
    if line := unsound.search(data, head.end()):
        number, text = data.count(b"\n", 0, line.start()) + 1, line[0].decode(errors="replace")
        raise ValueError(f"line {number}: {shown(text)} is not an entry of Matrix Market")
    if head[3] is None and b"general" not in banner:  # SciPy counts the others itself.
        triangle = rows * (rows - 1 if b"skew-symmetric" in banner else rows + 1) // 2
        if len(data[head.end() :].split()) < triangle * (1 + (b"complex" in banner)):
            raise ValueError("the Matrix Market file is cut short")


def _width(sets: SetStream) -> int:
    if (width := sets.width()) >= 2**63:
        raise ValueError(
            f"values up to {width - 1} do not fit a matrix, whose indices have 63 bits"
        )
    return width


def _noted(matrix: Any) -> Any:
    if matrix.format == "coo" and matrix.ndim == 2:
        matrix = matrix.tocsr()  # which adds up the entries of a cell, perhaps to zero
    zeros = len(matrix.data) - int(np.count_nonzero(matrix.data)) if matrix.data.ndim == 1 else 0
    if zeros:
        note(f"left out {counted(zeros, 'stored zero')}")
    return matrix
