from libc.stdint cimport uint64_t

from midset._collection.reading.differences cimport GroupRoom
from midset._collection.reading.payload cimport Payload, Place
from midset._engine.decoder.record cimport Record
from midset._engine.regions.body cimport Lease
from midset._engine.regions.sets cimport Partition
from midset._engine.shapes cimport Array


cdef struct Span:
    # Some consecutive counts, by their places among all those of the collection.
    uint64_t start
    uint64_t stop


cdef class SheetReader:
    cdef Payload payload
    cdef Partition starts, marks, rising  # the three embedded sets of the index
    cdef uint64_t origin, members, sheet_shift, shift, largest

    cdef Place place
    cdef uint64_t position  # the set after the last that was located
    cdef uint64_t before  # and the members before it

    cdef uint64_t horizon  # the counts up to this will be wanted soon, so their bytes may come too
    cdef Lease lease
    cdef Span sheet  # the counts of the open sheet
    cdef uint64_t total  # and their sum
    cdef Record record
    cdef GroupRoom room
    cdef Span window  # those of them that were decoded before they were asked for
    cdef Array kept

    cdef int locate(self, uint64_t position, const uint64_t* size, Span* span) except -1 nogil
    cdef int read_set_counts(self, Span span, Array out) except -1 nogil
    cdef int _read(self, Span span, uint64_t ahead, Array out) except -1 nogil
    cdef int _open_sheet(self, uint64_t number) except -1 nogil
    cdef int _decode(self, Span span, Array out) except -1 nogil
