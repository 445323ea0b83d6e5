from libc.stdint cimport uint64_t

from midset._codec.views cimport View
from midset._collection.reading.payload cimport Payload, Place
from midset._engine.decoder.record cimport Record
from midset._engine.shapes cimport Array


cdef struct Span:
    # Some consecutive counts, by their places among all those of the collection.
    uint64_t start
    uint64_t stop


cdef class SheetReader:
    cdef object stored
    cdef Payload payload
    cdef const uint64_t* marks
    cdef const uint64_t* members_before
    cdef uint64_t mark_count, members, sheet_shift, shift, largest

    cdef Place place
    cdef uint64_t position  # the set after the last that was located
    cdef uint64_t before  # and the members before it

    cdef View view
    cdef Span sheet  # the counts of the open sheet
    cdef uint64_t total  # and their sum
    cdef Record record
    cdef Span window  # the counts of it that have been decoded
    cdef Array lasts  # their running totals less 1, after that of the count before them

    cdef int locate(self, uint64_t position, const uint64_t* size, Span* span) except -1 nogil
    cdef int read(self, Span span, uint64_t ahead, Array out) except -1 nogil
    cdef int read_set_counts(self, Span span, Array out) except -1 nogil
    cdef int _open_sheet(self, uint64_t number) except -1 nogil
    cdef int _decode(self, Span window) except -1 nogil
