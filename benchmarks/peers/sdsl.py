"""sdsl-lite's compressed bit vectors, compiled here against Debian's libsdsl-dev or the like."""

import ctypes
import os
import shutil
import subprocess
import weakref
from ctypes import c_char_p, c_int, c_uint64, c_void_p
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from bitarray import bitarray
from numpy.typing import NDArray

KINDS = ("rrr_vector<63>", "rrr_vector<127>", "hyb_vector", "sd_vector")

# As sdsl's own makefiles have them. It counts bits in hardware only if it sees SSE 4.2.
FLAGS = ["-std=c++11", "-O3", "-DNDEBUG", "-march=native", "-funroll-loops", "-w"]


@cache
def library() -> ctypes.CDLL | None:
    """None where there is no C++ compiler, or no sdsl."""
    compiler = shutil.which(os.environ.get("CXX", "c++"))
    if compiler is None:
        return None
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        source, built = Path(__file__).with_suffix(".cpp"), os.path.join(folder, "peer.so")
        command = [compiler, *FLAGS, "-shared", "-fPIC", source, "-lsdsl", "-o", built]
        if subprocess.run(command, capture_output=True).returncode:
            return None
        found = ctypes.CDLL(built)
    for function, result, arguments in (
        (found.peer_of, c_void_p, [c_int, c_char_p, c_uint64]),
        (found.peer_size, c_uint64, [c_void_p]),
        (found.peer_chain, c_uint64, [c_void_p, c_void_p, c_uint64]),
        (found.peer_free, None, [c_void_p]),
    ):
        function.restype, function.argtypes = result, arguments
    return found


class SdslVector:
    def __init__(self, kind: str, bits: bitarray) -> None:
        lowest_first = bitarray(bits, endian="little").tobytes()
        self.handle = library().peer_of(KINDS.index(kind), lowest_first, len(bits))
        self.nbytes = library().peer_size(self.handle)  # the vector and its rank support
        weakref.finalize(self, library().peer_free, self.handle)

    def ranks(self, xs: NDArray[np.uint64]) -> int:
        return library().peer_chain(self.handle, xs.ctypes.data, len(xs))
