from cpython.object cimport PyObject
from libc.stdint cimport uint64_t


cdef class View:
    cdef Py_buffer buffer
    cdef readonly object owner
    cdef void* data
    cdef uint64_t size


cdef inline void* data_of(object array) noexcept:
    """Where the items of a NumPy array start. Asking for its buffer takes as long as making it.

    NumPy's binary interface has that pointer as the first field, and views.pyx checks it.
    """
    return (<void**>(<PyObject*>array + 1))[0]
