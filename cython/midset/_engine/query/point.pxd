from libc.stdint cimport uint64_t

from midset._engine.decoder.record cimport Record


cdef struct Found:
    uint64_t rank  # the members below the value that was sought
    uint64_t member  # the member of that rank, if there is one


cdef int locate(const Record* record, uint64_t value, Found* found) except -1 nogil
cdef int select(const Record* record, uint64_t rank, uint64_t* member) except -1 nogil
