from libc.stdint cimport uint64_t

from midset._engine.encoder.sources cimport Source
from midset._engine.fields cimport Frame


cdef Frame frame_for(Source source, object universe, uint64_t shift) except *
cdef bytes stored_form(Source source, Frame frame, int forced, bint runs=*)
