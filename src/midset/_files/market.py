"""Matrix Market. SciPy parses it, once every line has been checked and put in the plainest form.

Left to itself, SciPy trusts the sizes, ignores whatever trails a number, and crashes on a NUL.
"""

import codecs
import io
import re
from decimal import Decimal
from typing import Any, BinaryIO

import numpy as np

from midset._files.extras import needed
from midset._files.matrices import matrix_width
from midset._files.phrases import shown
from midset._files.sets import SetStream
from midset._files.stream import Stream
from midset._files.text.lines import blocks_of_lines
from midset._files.text.writing import as_columns
from midset._format.errors import LimitError
from midset._host.notes import note

_BANNER = "%%MatrixMarket"
_START = re.compile(r"\s*(?:%%MatrixMarket|%+ ?MatrixMarket(?=\s+matrix\s))", re.IGNORECASE)
_HEAD = re.compile(rb"([^\n]*)\n(?:[ \t]*(?:%[^\n\0]*)?\n)*([^\n]*)\n")
_NUMBER = re.compile(
    rb"(?i)[-+]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:[ed][-+]?\d{1,4})?|nan|inf(?:inity)?)"
)
_PLAIN_INDEX, _PLAIN_INTEGER = rb"\d{1,18}", rb"-?\d{1,18}"
_PLAIN_REAL = rb"-?(?:\d{1,99}(?:\.\d{0,99})?|\.\d{1,99})(?:[eE][-+]?0?\d{1,2})?"
_VALUES = {
    "pattern": [],
    "complex": [_PLAIN_REAL] * 2,
    "real": [_PLAIN_REAL],
    "double": [_PLAIN_REAL],
}
_ROWS_ALWAYS_ALLOWED = 1 << 24


def is_mtx(start: str) -> bool:
    return _START.match(start) is not None


def read_mtx(stream: Stream, counting: bool) -> Any:
    sparse, scipy, files = (
        needed(name, "Matrix Market", extra="scipy")
        for name in ("scipy.sparse", "scipy", "scipy.io")
    )
    version = tuple(map(int, scipy.__version__.split(".")[:2]))
    if version < (1, 12):  # which wraps indices past 32 bits
        raise ImportError("Matrix Market files need SciPy 1.12: pip install 'midset[scipy]'")
    data = b"".join(block.data for block in blocks_of_lines(stream))
    data = data.removeprefix(codecs.BOM_UTF8).replace("\u00a0".encode(), b" ")
    shape, plain = _made_plain(data.rstrip(b"\x1a\n \t") + b"\n")
    if plain is None:
        return sparse.coo_matrix(shape, dtype=bool)
    try:
        matrix = files.mmread(
            io.BytesIO(plain), **{"spmatrix": False} if version >= (1, 15) else {}
        )
    except (ValueError, OverflowError, RuntimeError, IndexError) as error:
        raise ValueError(f"the Matrix Market file cannot be read: {error!s:.200}") from None
    matrix = sparse.coo_matrix(matrix)
    if counting and matrix.dtype.kind == "f" and 2**53 <= matrix.data.max(initial=0) < np.inf:
        raise ValueError("counts from 2^53 on would be rounded; make the banner say integer")
    return matrix


def write_mtx(file: BinaryIO, sets: SetStream) -> None:
    field = "integer" if sets.has_counts else "pattern"
    size = f"{sets.count} {matrix_width(sets)} {sets.extent()[0]}"
    file.write(f"{_BANNER} matrix coordinate {field} general\n{size}\n".encode())
    for _, numbers, (members, *counts) in sets.entries(keyed=False):
        columns = members.astype(np.uint64) + np.uint64(1)
        file.write(as_columns([numbers + 1, columns, *counts], b" "))


def _made_plain(data: bytes) -> tuple[tuple[int, int], bytes | None]:
    """The shape, and the file as SciPy reads it rightly; or None, if it has no entries."""
    start = _START.match(data[:4096].decode("ascii", "replace"))
    if start is None:
        raise ValueError(f"not a Matrix Market file, which starts with {_BANNER}")
    head = _HEAD.match(data, start.end())
    banner = head[1].decode("ascii", "replace").lower().split() if head else []
    sizes = [_whole(word) for word in head[2].split()[:4]] if head else []
    is_dense = "array" in banner
    if not head or len(sizes) != 3 - is_dense or not all(re.fullmatch(rb"\d+", x) for x in sizes):
        raise ValueError("the Matrix Market file has no sound line of sizes after its comments")
    if len(banner) < 4 or banner[3] not in ("general", "symmetric", "skew-symmetric", "hermitian"):
        raise ValueError("the Matrix Market banner must be like: matrix coordinate real general")
    (rows, columns, *stated), (_, _, field, symmetry) = map(int, sizes), banner[:4]
    if symmetry != "general" and rows != columns:
        raise ValueError(f"the Matrix Market file says {shown(symmetry)}, but is not square")
    if rows > max(_ROWS_ALWAYS_ALLOWED, len(data)) or columns >> 63:
        raise LimitError(f"nearly all of the Matrix Market file's {rows:,} rows would be empty")

    cells = [] if is_dense else [_PLAIN_INDEX] * 2
    body = _plain_entries(data, head.end(), cells + _VALUES.get(field, [_PLAIN_INTEGER]))
    triangle = rows * (rows - 1 if symmetry == "skew-symmetric" else rows + 1) // 2
    expected = stated[0] if stated else rows * columns if symmetry == "general" else triangle
    found = body.count(b"\n") - len(re.findall(rb"(?m)^[ \t]*\n", body))
    if found != expected:
        fault = "is cut short" if found < expected else "has too many values"
        raise ValueError(f"the Matrix Market file {fault}: {found:,} entries, and not {expected:,}")
    top = " ".join([_BANNER, *banner[:4]]).encode()
    return (rows, columns), b"\n".join([top, b" ".join(sizes), body]) if found else None


def _plain_entries(data: bytes, start: int, cells: list[bytes]) -> bytes:
    """The lines from `start` on. `cells` has the pattern of each number of an entry."""
    body, is_pattern, surplus = data[start:], cells == [_PLAIN_INDEX] * 2, list[int]()

    def number(line: re.Match[bytes]) -> int:
        return data.count(b"\n", 0, start + line.start()) + 1

    def respelled(line: re.Match[bytes]) -> bytes:
        words = line[0].split()
        if is_pattern and len(words) == 3 and _NUMBER.fullmatch(words[2]):
            surplus[:] = surplus or [number(line)]
            del words[2]
        pairs = zip(words, cells, strict=False)
        plain = [_real(word) if cell is _PLAIN_REAL else _whole(word) for word, cell in pairs]
        if len(words) != len(cells) or not all(plain):
            text = shown(line[0].decode(errors="replace"))
            raise ValueError(f"line {number(line)}: {text} is not one entry of Matrix Market")
        return b" ".join(plain)

    body = re.sub(rb"(?m)^(?![ \t]*(?:%b[ \t]*)?$).+" % rb"[ \t]+".join(cells), respelled, body)
    if surplus:
        taken = f"passed over values such as that on line {surplus[0]}, as the banner says pattern"
        note(taken, "make it say real to have them read")
    return body


def _exactly(word: bytes) -> Decimal | None:
    """Fortran writes its exponents with a D."""
    is_number = len(word) < 2000 and _NUMBER.fullmatch(word)
    return Decimal(word.lower().replace(b"d", b"e").decode()) if is_number else None


def _whole(word: bytes) -> bytes:
    """In plain digits, or empty if it is no integer. R writes 100000 as 1e+05."""
    value = _exactly(word)
    if value is None or not value.is_finite() or (value and value.adjusted() > 20):
        return b""
    return b"%d" % int(value) if value == int(value) else b""


def _real(word: bytes) -> bytes:
    """What is too small for a float is still not zero."""
    if (value := _exactly(word)) is None:
        return b""
    return repr(float(value) or (1e-300 if value else 0.0)).encode()
