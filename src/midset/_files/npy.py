"""NumPy's .npy file, holding one array of integers or one Boolean mask."""

import io
from typing import Any, BinaryIO

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from midset._files.chunks import Chunks
from midset._files.stream import Stream


def is_npy(head: bytes) -> bool:
    return head.startswith(b"\x93NUMPY")


def read_npy(stream: Stream) -> NDArray[Any]:
    """Unlike numpy.load, this needs no seeking, and allocates nothing on the header's word."""
    header = io.BytesIO(stream.head)
    try:
        first_version = npy.read_magic(header) == (1, 0)
        read_header = npy.read_array_header_1_0 if first_version else npy.read_array_header_2_0
        shape, _, dtype = read_header(header)
    except Exception:  # The header is Python source, and its parser fails in many ways.
        raise ValueError("not a .npy file, or its header is damaged") from None
    if len(shape) != 1 or shape[0] < 0:
        raise ValueError(f"the array has the shape {shape}, but a set has one dimension")
    if shape[0] and dtype.kind not in "iub":
        raise ValueError(f"the array holds {dtype}; save integers or a Boolean mask")

    stream.read(header.tell())
    size = shape[0] * dtype.itemsize
    data = stream.read(size)
    if len(data) < size:
        raise ValueError(f"cut short, after {len(data) // dtype.itemsize} of {shape[0]} items")
    if stream.read(1):
        raise ValueError("there is more after the array; save each array in a file of its own")
    return np.frombuffer(data, dtype if size else np.uint32)


def write_npy(file: BinaryIO, members: Chunks) -> None:
    dtype = np.dtype("<u4" if members.end <= 2**32 else "<u8")
    header = {"descr": dtype.str, "fortran_order": False, "shape": (members.count,)}
    npy.write_array_header_1_0(file, header)
    for chunk in members:
        file.write(chunk.astype(dtype, copy=False).data)
