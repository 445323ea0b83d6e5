"""Which models are worth measuring on a column: the twin of midset/_coder/fitting.py."""

from midset._codec.bits cimport Writer, bit_length, counter_in
from midset._engine.fields cimport FLAT, IMPLIED, TINY, choose, write_choice
from midset._engine.kernel.dispatch cimport encoder
from midset._engine.kernel.encoder_table cimport MARGIN
from midset._engine.memory cimport allocate_zeros
from midset._engine.shapes cimport depth_of

from midset._format import tuning

cdef uint64_t SHORT = tuning.SHORT, UNSURE = tuning.UNSURE, SAMPLE_BITS = tuning.SAMPLE_BITS
cdef uint64_t SAMPLE_SHARE = tuning.SAMPLE_SHARE, RULE_BITS = tuning.RULE_BITS
cdef uint64_t SAMPLE_LEAST = tuning.SAMPLE_LEAST, SAMPLE_MOST = tuning.SAMPLE_MOST


cdef int start_sample(Sample* sample, uint64_t steps) except -1 nogil:
    """Make room for a sample. Free its `offsets` after use."""
    cdef uint64_t level, midpoints, stride, size = 0
    sample.depth = depth_of(steps)
    for level in range(sample.depth):
        midpoints = steps >> (level + 1)
        # An odd stride keeps out of step with a pattern whose period is a power of two.
        stride = midpoints // min(max(midpoints // SAMPLE_SHARE, SAMPLE_LEAST), SAMPLE_MOST) | 1
        sample.stride[level], sample.next[level] = stride, stride << level
        sample.begin[level] = sample.end[level] = size
        size += midpoints // stride + 1 + MARGIN  # the kernel reads whole vectors
    sample.offsets = <uint32_t*>allocate_zeros(2 * size, sizeof(uint32_t))
    sample.bounds = sample.offsets + size
    return 0


cdef void take_sample(
    Sample* sample, Subset subset, uint64_t start, uint64_t levels
) noexcept nogil:
    """Sample the levels below `levels`, in the part of the column from index `start`."""
    cdef uint64_t level, reach, i, low, bound, excess, end
    for level in range(subset.level, min(levels, sample.depth)):
        reach, end = <uint64_t>1 << (level - subset.level), sample.end[level]
        i = (sample.next[level] - start) >> subset.level
        while i + reach <= subset.steps >> subset.level:
            low = subset.values[i - reach]
            bound = subset.values[i + reach] - low
            excess = bit_length(bound >> SAMPLE_BITS)
            sample.offsets[end] = <uint32_t>((subset.values[i] - low) >> excess)
            sample.bounds[end] = <uint32_t>(bound >> excess)
            end += 1
            i += 2 * reach * sample.stride[level]
        sample.next[level], sample.end[level] = start + (i << subset.level), end


cdef void sample_costs(const Sample* sample, Costs* costs) noexcept nogil:
    cdef uint64_t level, rule, begin
    for level in range(sample.depth):
        begin = sample.begin[level]
        encoder.rule_costs(
            sample.offsets + begin, sample.bounds + begin, sample.end[level] - begin,
            costs.bits[level],
        )
        for rule in range(RULES):
            costs.bits[level][rule] *= sample.stride[level]


cdef int ready_choices(
    Choice* choices, uint64_t steps, const Model* shared, int forced
) noexcept nogil:
    """List the models that need no fitting, and count them. `forced` is IMPLIED for none."""
    cdef int first = IMPLIED if shared != NULL else FLAT, number
    if steps <= TINY or forced != IMPLIED:
        choose(choices, IMPLIED if steps <= TINY else forced, shared)
        return 1
    for number in range(first, OWN):
        choose(choices + number - first, number, shared)
    return OWN - first


cdef bint worth_fitting(uint64_t steps, int forced) noexcept nogil:
    return steps > SHORT and forced == IMPLIED


cdef uint64_t _estimate(
    const Choice* choice, const Costs* costs, uint64_t steps, bint has_shared
) noexcept nogil:
    cdef uint64_t spare, level
    cdef Writer counter = counter_in(&spare)
    write_choice(&counter, choice, steps, has_shared)
    for level in range(depth_of(steps)):
        counter.position += costs.bits[level][choice.model.rules[level]]
    return counter.position


cdef void _fit(Choice* own, const Costs* costs, uint64_t depth) noexcept nogil:
    cdef uint64_t level, rule, best, kept = 0
    cdef const uint64_t* row
    own.number = OWN
    for level in range(depth):
        row = costs.bits[level]
        best = 0
        for rule in range(RULES):
            best = rule if row[rule] < row[best] else best
        if level == 0 or row[kept] > row[best] + RULE_BITS:
            kept = best
        own.model.rules[level] = kept


cdef int fitted_choices(
    Choice* choices, int count, const Costs* costs, uint64_t steps, bint has_shared
) noexcept nogil:
    """Narrow the ready choices, and a fitted one, down to the most promising and the flat one."""
    cdef Choice ready
    cdef uint64_t least = 0, bits
    cdef int i
    for i in range(count):
        bits = _estimate(choices + i, costs, steps, has_shared)
        if i == 0 or bits < least:
            ready, least = choices[i], bits
    _fit(choices, costs, depth_of(steps))
    count = _estimate(choices, costs, steps, has_shared) < least
    if ready.number != FLAT and (count == 0 or steps <= UNSURE):
        choices[count] = ready
        count += 1
    choose(choices + count, FLAT, NULL)
    return count + 1
