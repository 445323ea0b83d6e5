# What the kernel offers the encoder, as a table of functions, and the structure that they work on.

from libc.stdint cimport uint32_t, uint64_t

from midset._codec.bits cimport Writer
from midset._engine.rules cimport Model
from midset._engine.shapes cimport Array, Subset


cdef enum:
    MARGIN = 32  # the items that vectors may touch on either side of an array
    LANE_SPAN = 1 << 24  # a subset suits the lanes if its span is below this: see LANE_BITS


cdef struct Midpoints:
    # The midpoints of a subset, from index 1 and in the order of writing. So a level that has n
    # steps ends before index n. Each array has an item for every step, and a MARGIN on both sides.
    Subset subset
    uint32_t* offsets
    uint32_t* bounds
    uint32_t* codes  # scratch
    uint64_t* joined  # scratch


cdef struct Encoder:
    uint64_t (*count_runs)(Array, uint64_t, uint64_t) noexcept nogil
    uint64_t (*find_starts)(Array, uint64_t, uint64_t, uint64_t, uint64_t*, uint64_t) noexcept nogil
    void (*lower)(Array, uint64_t, uint64_t, uint64_t*, uint64_t) noexcept nogil
    void (*rule_costs)(const uint32_t*, const uint32_t*, uint64_t, uint64_t*) noexcept nogil
    void (*find_midpoints)(Midpoints*) noexcept nogil
    uint64_t (*midpoints_length)(Midpoints*, const Model*) noexcept nogil
    void (*write_midpoints)(Writer*, Midpoints*, const Model*) noexcept nogil
