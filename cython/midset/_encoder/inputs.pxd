from libc.stdint cimport uint64_t

from midset._encoder.sources cimport Source
from midset._kernel.table cimport Array


cdef class ArraySource(Source):
    cdef Py_buffer view
    cdef bint holds_view
    cdef Array array
    cdef readonly bint in_order

    cdef bint point_at(self, Array array, uint64_t count) noexcept nogil
