from libc.stdint cimport uint64_t, uint8_t

from midset._codec.bits cimport Reader
from midset._codec.views cimport View
from midset._engine.decoder.record cimport Record
from midset._engine.fields cimport FrameFields


cdef class Stored:
    cdef View view
    cdef Record record
    cdef readonly bint _stands_alone
    cdef readonly object _universe
    cdef readonly uint64_t _ceiling  # the last value of the universe, or else 2**64 - 1

    cdef int _hold(self, object buffer) except -1
    cdef int _keep_open(self, object universe) except -1


cdef uint64_t read_header(Reader* reader, FrameFields* frame) except? -1 nogil
cdef int open_alone(
    Record* record, FrameFields* frame, const uint8_t* data, uint64_t size, uint64_t max_count
) except -1 nogil
cdef bint is_wide(const Record* record) except -1 nogil
cdef object members_array(const Record* record, uint64_t start, uint64_t stop, bint wide)
