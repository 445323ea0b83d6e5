# The levels of a subset, made ready once and then measured or written under any model.

from libc.stdint cimport uint32_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memset

from midset._codec.bits cimport Writer
from midset._engine.kernel.dispatch cimport encoder, kernel
from midset._engine.kernel.encoder_table cimport LANE_SPAN, MARGIN, Midpoints
from midset._engine.memory cimport aligned, reallocate
from midset._engine.rules cimport Model
from midset._engine.shapes cimport LONGEST_BLOCK, Subset, ceil_shift


cdef enum:
    FEWEST_STEPS = 16  # fewer are quicker one by one


cdef struct Levels:
    Midpoints midpoints
    bint in_lanes
    uint64_t* memory
    uint64_t room  # in steps


cdef inline Levels new_levels() noexcept nogil:
    cdef Levels levels
    memset(&levels, 0, sizeof(levels))
    return levels


cdef inline void free_levels(Levels* levels) noexcept nogil:
    free(levels.memory)


cdef inline int _make_room(Levels* levels, uint64_t steps) except -1 nogil:
    # Three arrays of 32 bits and one of 64 lie end to end. Each has whole margins before and after
    # it, so all are as well aligned as the first.
    cdef uint64_t stride = (steps // MARGIN + 3) * MARGIN
    cdef size_t each = 3 * sizeof(uint32_t) + sizeof(uint64_t)
    cdef Midpoints* midpoints = &levels.midpoints
    levels.memory = <uint64_t*>reallocate(levels.memory, stride + MARGIN, each)
    levels.room = steps
    midpoints.offsets = aligned(levels.memory) + <uint64_t>MARGIN
    midpoints.bounds = midpoints.offsets + stride
    midpoints.codes = midpoints.bounds + stride
    midpoints.joined = <uint64_t*>(midpoints.codes + stride)
    return 0


cdef inline int load_levels(Levels* levels, Subset subset) except -1 nogil:
    cdef uint64_t steps = ceil_shift(subset.steps, subset.level)
    cdef uint64_t span = subset.values[steps] - subset.values[0]
    levels.midpoints.subset = subset
    levels.in_lanes = FEWEST_STEPS <= steps <= LONGEST_BLOCK and span < LANE_SPAN
    if levels.in_lanes:
        if steps > levels.room:
            _make_room(levels, steps)
        encoder.find_midpoints(&levels.midpoints)
    return 0


cdef inline uint64_t levels_length(Levels* levels, const Model* model) noexcept nogil:
    if levels.in_lanes:
        return encoder.midpoints_length(&levels.midpoints, model)
    return kernel.subset_length(levels.midpoints.subset, model)


cdef inline void write_levels(Writer* writer, Levels* levels, const Model* model) noexcept nogil:
    if levels.in_lanes:
        encoder.write_midpoints(writer, &levels.midpoints, model)
    else:
        kernel.write_subset(writer, levels.midpoints.subset, model)
