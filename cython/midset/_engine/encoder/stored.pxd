from libc.stdint cimport uint64_t

from midset._engine.encoder.sources cimport Source
from midset._engine.fields cimport FrameFields


cdef FrameFields frame_for(Source source, object universe, uint64_t shift) except *
cdef bytes stored_form(Source source, FrameFields frame, int forced, bint runs=*)
