"""Chooses the kernel for this processor, once, at import."""

import os
from contextlib import contextmanager
from importlib import import_module

from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.stdint cimport uint32_t, uint8_t

from midset._codec.views cimport View


cdef extern from "_engine/kernel/cpu.h":
    int midset_x86_level()
    bint midset_has_neon()


# By the width of their vectors.
cdef dict MODULES = {"none": "portable", "neon": "neon", "avx2": "avx2", "avx512": "avx512"}
cdef str current


def available():
    """The instruction sets that can run here, slowest first."""
    if midset_has_neon():
        return ["none", "neon"]
    return ["none", "avx2", "avx512"][: midset_x86_level() + 1]


def name():
    """The instruction set in use."""
    return current


def use(str instruction_set):
    """Switch kernels, for every thread. A missing one is an ImportError."""
    global kernel, encoder, current
    if instruction_set not in available():
        raise ValueError(f"{instruction_set!r} is not one of {available()}")
    module = import_module(f"midset._engine.kernel.{MODULES[instruction_set]}")
    kernel = <const Kernel*>PyCapsule_GetPointer(module.KERNEL, "midset.kernel")
    encoder = <const Encoder*>PyCapsule_GetPointer(module.ENCODER, "midset.encoder")
    current = instruction_set


@contextmanager
def using(str instruction_set):
    """Switch kernels for the length of a `with` block, in tests and benchmarks."""
    before = current
    use(instruction_set)
    try:
        yield
    finally:
        use(before)


def crc32c(data, uint32_t crc=0):
    """The checksum of a buffer, continued from the checksum `crc` of what came before it."""
    cdef View view = View(data)
    with nogil:
        crc = kernel.checksum(<const uint8_t*>view.data, view.size, crc)
    return crc


cdef str _best():
    cap = os.environ.get("MIDSET_SIMD", "").strip().lower() or "avx512"
    if cap not in MODULES:
        raise ValueError(f"MIDSET_SIMD is {cap!r}; it must be avx512, avx2, neon or none")
    allowed = list(MODULES)[: list(MODULES).index(cap) + 1]
    return [each for each in available() if each in allowed].pop()


use(_best())
