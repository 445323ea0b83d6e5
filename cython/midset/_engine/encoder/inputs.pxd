from libc.stdint cimport uint64_t

from midset._codec.views cimport View
from midset._engine.encoder.sources cimport Source
from midset._engine.kernel.table cimport Array


cdef class ArraySource(Source):
    cdef View view
    cdef Array array
    cdef readonly bint in_order

    cdef bint point_at(self, Array array, uint64_t count) noexcept nogil
