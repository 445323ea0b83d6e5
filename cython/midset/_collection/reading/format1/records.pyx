"""The payload of format 1: a record for each set, and a stored sequence of where each starts."""

from libc.stdint cimport uint64_t

from midset._collection.reading.payload cimport Extent, Payload
from midset._engine.decoder.record cimport Record
from midset._engine.decoder.stored cimport Stored
from midset._engine.query.point cimport select


cdef int _find_record(const void* index, uint64_t number, Extent* extent) except -1 nogil:
    extent.first, extent.sets = number, 1
    select(<const Record*>index, number, &extent.start)
    select(<const Record*>index, number + 1, &extent.stop)
    return 0


cdef class Records(Payload):
    def set_index(self, Stored index not None):
        self.held.append(index)
        self.layout.index, self.layout.find = &index.record, _find_record
