from libc.stdint cimport uint64_t

from midset._engine.decoder.pages cimport Found
from midset._engine.decoder.record cimport Record


cdef int locate(const Record* record, uint64_t value, Found* found) except -1 nogil
cdef int select(const Record* record, uint64_t rank, uint64_t* member) except -1 nogil
cdef uint64_t rank_of_height(const Record* record, uint64_t height) except? -1 nogil


cdef inline bint find_absent(
    const Record* record, uint64_t ceiling, uint64_t rank, uint64_t* absent
) except -1 nogil:
    """Whether a set has a non-member of this rank up to `ceiling`. If so, it sets `absent`."""
    if ceiling < record.count or rank > ceiling - record.count:
        return False
    absent[0] = rank + rank_of_height(record, rank + 1)
    return True
