# The subset coder, one midpoint at a time: the twin of midset/_coder/subset.py.
#
# The recursion is unrolled into a loop over levels, in place. Most midpoints take the branch-free
# form. One with a very wide bound or a very long codeword takes the general.

from libc.stdint cimport uint64_t

from midset._codec.bits cimport WORD_BITS, Reader, Writer, peek, put_short, require
from midset._engine.kernel.codeword cimport make_midpoint, read_place
from midset._engine.kernel.midpoints cimport pass_flat, read_while_simple
from midset._engine.rules cimport (
    LINEAR_SCALES, SCALES, Midpoint, Model, Rule, expected, offset_length, read_offset, rule_at,
    unfold, write_offset,
)
from midset._engine.shapes cimport Subset, ceil_shift, depth_of


cdef struct Level:
    # The midpoints of a level are at reach, 3 * reach, ... in Subset.values.
    uint64_t reach
    uint64_t whole  # the last index that is a whole number of strides from the start
    uint64_t last
    Rule rule


cdef inline Level _level(Subset subset, const Model* model, uint64_t level) noexcept nogil:
    return Level(
        <uint64_t>1 << (level - subset.level),
        subset.steps >> subset.level,
        ceil_shift(subset.steps, subset.level),
        rule_at(model, level),
    )


cdef inline Midpoint _halfway(uint64_t bound) noexcept nogil:
    return Midpoint(bound, bound >> 1)


cdef inline Midpoint _cut_short(Subset subset, Level at, uint64_t i, uint64_t level) noexcept nogil:
    cdef uint64_t bound = subset.values[at.last] - subset.values[i - at.reach]
    return Midpoint(bound, expected(bound, level, subset.steps - (i << subset.level)))


cdef inline uint64_t _read_any(Reader* reader, Rule rule, Midpoint at) noexcept nogil:
    cdef uint64_t place, length
    if not at.bound >> WORD_BITS:
        place = read_place(rule.scale, peek(reader), at.bound, &length)
        if length <= WORD_BITS:
            reader.position += length
            return unfold(rule.fold, at, place)
    return read_offset(reader, rule, at)


cdef inline void _read_until(
    Reader* reader, uint64_t number, uint64_t* left, const uint64_t* stop, uint64_t reach
) noexcept nogil:
    # The rule comes as its number: a struct would be put together in memory, and stall the call.
    cdef Rule rule = Rule(number // SCALES, number % SCALES)
    cdef uint64_t bound
    while left < stop:
        left = read_while_simple(reader, rule, left, stop, reach)
        if left < stop:
            bound = left[2 * reach] - left[0]
            left[reach] = left[0] + _read_any(reader, rule, _halfway(bound))
            left += 2 * reach


cdef inline void read_subset(
    Reader* reader, Subset subset, const Model* model, uint64_t lowest
) noexcept nogil:
    """Given the two ends, fill in the values of the levels down to `lowest`."""
    cdef uint64_t level = depth_of(subset.steps), i
    cdef uint64_t* left
    cdef Level at
    while level > lowest:
        level -= 1
        at = _level(subset, model, level)
        i = at.whole & (0 - 2 * at.reach)  # rounded down: where the last whole pair of sides ends
        left, i = subset.values + i, i + at.reach
        _read_until(reader, model.rules[level], subset.values, left, at.reach)
        if i < at.last:
            left[at.reach] = left[0] + _read_any(reader, at.rule, _cut_short(subset, at, i, level))


cdef inline void read_one(
    const Reader* start, const Subset* whole, const Model* model, uint64_t level, uint64_t i
) noexcept nogil:
    """Fill in value i of a block. The reader is at the start of its level, with all above read."""
    cdef Reader reader = start[0]
    cdef Subset block = whole[0]
    cdef Level at = _level(block, model, level)
    require(i % (2 * at.reach) == at.reach)
    require(i < at.last)
    cdef uint64_t* left = block.values + i - at.reach
    cdef uint64_t* passed = block.values
    cdef Midpoint midpoint
    if at.rule.scale == LINEAR_SCALES:
        passed = pass_flat(&reader, passed, left, at.reach)
    if passed < left:
        _read_until(&reader, model.rules[level], passed, left, at.reach)
    if i + at.reach <= at.whole:
        midpoint = _halfway(left[2 * at.reach] - left[0])
    else:
        midpoint = _cut_short(block, at, i, level)
    left[at.reach] = left[0] + _read_any(&reader, at.rule, midpoint)


cdef inline void write_subset(Writer* target, Subset subset, const Model* model) noexcept nogil:
    cdef uint64_t level = depth_of(subset.steps), i, offset, bound, bits, length
    cdef Level at
    while level > subset.level:
        level -= 1
        at = _level(subset, model, level)
        i = at.reach
        while i + at.reach <= at.whole:
            offset = subset.values[i] - subset.values[i - at.reach]
            bound = subset.values[i + at.reach] - subset.values[i - at.reach]
            length = WORD_BITS + 1
            if not bound >> WORD_BITS:
                bits = make_midpoint(at.rule, offset, bound, &length)
            if length <= WORD_BITS:
                put_short(target, bits, length)
            else:
                write_offset(target, at.rule, _halfway(bound), offset)
            i += 2 * at.reach
        if i < at.last:
            offset = subset.values[i] - subset.values[i - at.reach]
            write_offset(target, at.rule, _cut_short(subset, at, i, level), offset)


cdef inline uint64_t subset_length(Subset subset, const Model* model) noexcept nogil:
    cdef uint64_t total = 0, level, i, offset, bound, length
    cdef Level at
    for level in range(subset.level, depth_of(subset.steps)):
        at = _level(subset, model, level)
        i = at.reach
        while i + at.reach <= at.whole:
            offset = subset.values[i] - subset.values[i - at.reach]
            bound = subset.values[i + at.reach] - subset.values[i - at.reach]
            if bound >> WORD_BITS:
                length = offset_length(at.rule, _halfway(bound), offset)
            else:
                make_midpoint(at.rule, offset, bound, &length)
            total += length
            i += 2 * at.reach
        if i < at.last:
            offset = subset.values[i] - subset.values[i - at.reach]
            total += offset_length(at.rule, _cut_short(subset, at, i, level), offset)
    return total
