from libc.stdint cimport uint64_t


cdef class View:
    cdef Py_buffer buffer
    cdef readonly object owner
    cdef void* data
    cdef uint64_t size
