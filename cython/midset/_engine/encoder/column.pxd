from libc.stdint cimport uint64_t

from midset._codec.bits cimport Writer
from midset._engine.encoder.area cimport Area
from midset._engine.encoder.fitting cimport Costs
from midset._engine.encoder.passes cimport Outline
from midset._engine.encoder.sources cimport Source
from midset._engine.fields cimport Choice


cdef struct ColumnPlan:
    Outline outline
    uint64_t blocks  # 0 for a short column, which has all its values in `bounds`
    uint64_t* bounds
    uint64_t* offsets
    Area area
    Choice choice
    Choice offsets_choice
    uint64_t bits


cdef int plan_column(ColumnPlan* plan, Source source, Outline outline, int forced) except -1 nogil
cdef int column_costs(Costs* costs, Source source, Outline outline) except -1 nogil
cdef int write_column(Writer* writer, const ColumnPlan* plan, Source source) except -1 nogil
cdef void free_column_plan(ColumnPlan* plan) noexcept nogil
