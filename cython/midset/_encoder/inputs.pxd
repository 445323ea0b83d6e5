from libc.stdint cimport uint64_t

from midset._encoder.sources cimport Source
from midset._kernel.table cimport Array
from midset._views cimport View


cdef class ArraySource(Source):
    cdef View view
    cdef Array array
    cdef readonly bint in_order

    cdef bint point_at(self, Array array, uint64_t count) noexcept nogil
