"""A hold on the memory of a Python object."""

from cpython.buffer cimport PyBUF_SIMPLE, PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer


cdef class View:
    """The `size` bytes at `data` stay valid, with or without the GIL, as long as this lives."""

    def __cinit__(self, owner, bint writable=False):
        PyObject_GetBuffer(owner, &self.buffer, PyBUF_WRITABLE if writable else PyBUF_SIMPLE)
        self.owner, self.data, self.size = owner, self.buffer.buf, self.buffer.len

    def __dealloc__(self):
        PyBuffer_Release(&self.buffer)
