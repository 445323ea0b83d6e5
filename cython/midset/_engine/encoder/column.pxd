from libc.stdint cimport uint64_t

from midset._codec.bits cimport Writer
from midset._engine.encoder.fitting cimport Costs
from midset._engine.encoder.sources cimport Source
from midset._engine.fields cimport Choice
from midset._engine.rules cimport Model


cdef struct Outline:
    # How a column's values follow from a source.
    int role
    uint64_t low
    uint64_t high
    uint64_t steps
    uint64_t unused  # 1 if the source's first number is the column's first value, which is known
    uint64_t base  # added to each of the source's numbers
    uint64_t shift
    const Model* shared


cdef struct ColumnPlan:
    Outline outline
    uint64_t blocks  # 0 for a short column, which has all its values in `bounds`
    uint64_t* bounds
    uint64_t* offsets
    Choice choice
    Choice offsets_choice
    uint64_t bits


cdef int plan_column(ColumnPlan* plan, Source source, Outline outline, int forced) except -1 nogil
cdef int column_costs(Costs* costs, Source source, Outline outline) except -1 nogil
cdef int write_column(Writer* writer, const ColumnPlan* plan, Source source) except -1 nogil
cdef void free_column_plan(ColumnPlan* plan) noexcept nogil
