"""Roaring's portable format, in 32 and 64 bits, through pyroaring."""

from array import array
from typing import Any, BinaryIO

import numpy as np

from midset._files.chunks import Array, Chunks
from midset._files.source import Source
from midset._format.errors import LimitError

# Runs let a small file stand for billions of members, and pyroaring hands them over one by one.
MAX_EXPANDED = 1 << 28
MAX_WRITTEN = 1 << 32

_COOKIE = (12346).to_bytes(4, "little")
_RUN_COOKIE = (12347).to_bytes(2, "little")


def matches(head: bytes) -> bool:
    return head.startswith((_COOKIE, _RUN_COOKIE)) or _is_wide(head)


def read(source: Source) -> Array | range:
    """A bitmap of either width."""
    if not matches(source.head):
        raise ValueError("not a Roaring bitmap in the portable format")
    kind = _bitmap_class(64 if _is_wide(source.head) else 32)
    data = memoryview(source.read_all())
    try:
        bitmap = kind.deserialize(data)
    except ValueError as error:
        raise ValueError(f"the Roaring bitmap is damaged or cut short ({error})") from None
    if _can_read(kind, data[:-1]):
        raise ValueError("there is more after the Roaring bitmap")

    count = len(bitmap)
    if count and bitmap.max() - bitmap.min() == count - 1:
        return range(bitmap.min(), bitmap.max() + 1)
    if count > max(MAX_EXPANDED, 8 * len(data)):
        raise LimitError(
            f"the Roaring bitmap's runs expand to {count} members, past the limit of {MAX_EXPANDED}"
        )
    return np.asarray(bitmap.to_array())


def write(file: BinaryIO, members: Chunks, bits: int) -> None:
    if members.end > 2**bits:
        raise ValueError(f"{members.end - 1} does not fit 32-bit Roaring; pass --to roaring64")
    if members.count > MAX_WRITTEN:
        raise LimitError(f"{members.count} members are past the limit of {MAX_WRITTEN} for Roaring")
    bitmap = _bitmap_class(bits)()
    code = "I" if bits == 32 else "Q"
    for chunk in members:
        first, last = int(chunk[0]), int(chunk[-1])
        # A range's end has to fit the bitmap's own integers.
        if last - first == len(chunk) - 1 and last + 1 < 2**bits:
            bitmap.add_range(first, last + 1)
        else:
            bitmap.update(array(code, chunk.astype(code, copy=False).tobytes()))
    bitmap.run_optimize()
    file.write(bitmap.serialize())


def _is_wide(head: bytes) -> bool:
    """The 64-bit form is a count in eight bytes, then a key and a 32-bit bitmap for each."""
    counted = head[4:8] == bytes(4) and head[12:].startswith((_COOKIE, _RUN_COOKIE))
    return counted or head == bytes(8)


def _can_read(kind: Any, data: memoryview) -> bool:
    """pyroaring ignores trailing bytes, so a whole file is one that it needs to the last byte."""
    try:
        kind.deserialize(data)
    except ValueError:
        return False
    return True


def _bitmap_class(bits: int) -> Any:
    try:
        import pyroaring
    except ImportError:
        raise ImportError("Roaring files need pyroaring: pip install 'midset[roaring]'") from None
    return pyroaring.BitMap if bits == 32 else pyroaring.BitMap64
