from libc.stdint cimport uint32_t, uint64_t

from midset._engine.fields cimport OWN, Choice
from midset._engine.rules cimport RULES, Model
from midset._engine.shapes cimport Subset


cdef enum:
    MOST_CHOICES = OWN + 1
    MAX_DEPTH = 34  # the levels of a column of MAX_STEPS


cdef struct Sample:
    # Evenly spaced midpoints of each level of a column.
    uint64_t depth
    uint64_t stride[MAX_DEPTH]
    uint64_t next[MAX_DEPTH]  # the index in the column of the next midpoint to take
    uint64_t begin[MAX_DEPTH]  # where the level's midpoints are in `offsets` and `bounds`
    uint64_t end[MAX_DEPTH]
    uint32_t* offsets
    uint32_t* bounds


cdef struct Costs:
    # Estimated bits, by level and rule.
    uint64_t bits[MAX_DEPTH][RULES]


cdef int start_sample(Sample* sample, uint64_t steps) except -1 nogil
cdef void take_sample(
    Sample* sample, Subset subset, uint64_t start, uint64_t levels
) noexcept nogil
cdef void sample_costs(const Sample* sample, Costs* costs) noexcept nogil
cdef int ready_choices(
    Choice* choices, uint64_t steps, const Model* shared, int forced
) noexcept nogil
cdef bint worth_fitting(uint64_t steps, int forced) noexcept nogil
cdef int fitted_choices(
    Choice* choices, int count, const Costs* costs, uint64_t steps, bint has_shared
) noexcept nogil
