from libc.stdint cimport uint64_t

from midset._codec.views cimport View
from midset._engine.encoder.sources cimport Source
from midset._engine.shapes cimport Array


cdef class ArraySource(Source):
    cdef View view
    cdef Array array
    cdef readonly bint in_order

    cdef bint point_at(self, Array array, uint64_t count) noexcept nogil
    cdef void heights_at(self, const uint64_t* ranks, uint64_t* out, uint64_t count) noexcept nogil
