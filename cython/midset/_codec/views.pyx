"""A hold on the memory of a Python object."""

cimport cython
from cpython.buffer cimport PyBUF_SIMPLE, PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer

import numpy as np


# Hidden from the cycle collector, which would drop the buffer without releasing it, and which
# before Python 3.12.7 crashes on a memoryview that is still held. The price is that of NumPy's
# arrays: an owner that refers back to its view is never freed.
@cython.no_gc
cdef class View:
    """The `size` bytes at `data` stay valid, with or without the GIL, as long as this lives."""

    def __cinit__(self, owner, bint writable=False):
        PyObject_GetBuffer(owner, &self.buffer, PyBUF_WRITABLE if writable else PyBUF_SIMPLE)
        self.owner, self.data, self.size = owner, self.buffer.buf, self.buffer.len

    def __dealloc__(self):
        PyBuffer_Release(&self.buffer)


cdef View probe = View(np.zeros(1))
if data_of(probe.owner) != probe.data:
    raise ImportError("this NumPy lays out its arrays in a way that midset does not know")
