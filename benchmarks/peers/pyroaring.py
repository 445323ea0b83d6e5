"""Roaring bitmaps in the portable format, with run containers where they are smaller."""

from array import array

from pyroaring import BitMap, BitMap64

from benchmarks.codec import Codec
from benchmarks.corpora import Values


class Wide(bytes):
    """The bytes of a 64-bit bitmap: the format leaves its width for the caller to remember."""


def build(values: Values) -> BitMap | BitMap64:
    # pyroaring takes an array.array in bulk, but a NumPy array item by item.
    kind, typecode = (BitMap, "I") if values.itemsize == 4 else (BitMap64, "Q")
    return kind(array(typecode, values.tobytes()), optimize=True)


def compress(values: Values) -> bytes:
    data = build(values).serialize()
    return data if values.itemsize == 4 else Wide(data)


def decompress(data: bytes) -> array:
    return (BitMap64 if isinstance(data, Wide) else BitMap).deserialize(data).to_array()


CODEC = Codec("pyroaring", compress, decompress)
