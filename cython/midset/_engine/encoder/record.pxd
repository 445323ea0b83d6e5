from libc.stdint cimport uint64_t

from midset._codec.bits cimport Writer
from midset._engine.encoder.column cimport ColumnPlan
from midset._engine.encoder.passes cimport Outline
from midset._engine.encoder.sources cimport Source
from midset._engine.fields cimport ROLES, FrameFields


cdef struct BodyPlan:
    # A source's members, between the universe's ends if there is one.
    uint64_t span
    uint64_t steps
    uint64_t runs
    bint wanted[ROLES]  # the columns of the layouts that stand a chance
    Outline outlines[ROLES]


cdef BodyPlan body_of(Source source, const FrameFields* frame) noexcept nogil


cdef class Plan:
    cdef Source source
    cdef Source run_source
    cdef FrameFields frame
    cdef bint counted
    cdef BodyPlan body
    cdef ColumnPlan columns[ROLES]
    cdef bint in_runs
    cdef uint64_t bits

    cdef void write_head(self, Writer* writer) noexcept nogil
    cdef int choose_layout(self, int forced) except -1 nogil
    cdef int write(self, Writer* writer) except -1


cdef Plan plan_record(Source source, FrameFields frame, int forced, bint counted=*, bint runs=*)
