from libc.stdint cimport uint64_t

from midset._engine.decoder.record cimport Record
from midset._engine.regions.body cimport CheckedBody, Regions
from midset._engine.shapes cimport Array


cdef struct LazyRecord:
    const Regions* regions
    Record record  # its columns point to no bytes


cdef class LazySet:
    cdef LazyRecord lazy
    cdef CheckedBody body
    cdef readonly uint64_t end


cdef int read_lazily(
    const LazyRecord* lazy, uint64_t start, uint64_t stop, Array out
) except -1 nogil


cdef struct Cuts:
    const LazyRecord* lazy
    uint64_t total
    void** blocks  # the cuts of each block of pieces and the one after them, or NULL until needed


cdef class Partition(LazySet):
    cdef Cuts cuts


cdef const uint64_t* piece_at(const Cuts* cuts, uint64_t piece) except NULL nogil
cdef uint64_t piece_holding(const Cuts* cuts, uint64_t place) except -1 nogil
