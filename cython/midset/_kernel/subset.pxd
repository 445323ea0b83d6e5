# The subset coder, one midpoint at a time: the twin of midset/_reference/subset.py.
#
# The recursion is unrolled into a loop over levels, in place. Most midpoints take the branch-free
# form. One with a very wide bound or long codeword, or cut short by the end, takes the general.

from libc.stdint cimport uint64_t

from midset._bits cimport WORD_BITS, Reader, Writer, peek, put_short
from midset._kernel.codeword cimport make_midpoint, read_midpoint
from midset._kernel.table cimport Subset, ceil_shift, depth_of
from midset._rules cimport (
    Midpoint, Model, Rule, expected, offset_length, read_offset, rule_at, write_offset,
)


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


cdef inline void read_level(
    Reader* source, Subset subset, const Model* model, uint64_t level, uint64_t until
) noexcept nogil:
    """Read the midpoints of one level, as far as index `until`."""
    cdef Level at = _level(subset, model, level)
    cdef Reader reader = source[0]  # a copy, which the compiler can keep in registers
    cdef uint64_t* values = subset.values
    cdef uint64_t i = at.reach, stop = min(at.whole, until + at.reach), low, bound, offset, length
    while i + at.reach <= stop:
        low = values[i - at.reach]
        bound = values[i + at.reach] - low
        length = WORD_BITS + 1
        if not bound >> WORD_BITS:
            offset = read_midpoint(at.rule, peek(&reader), bound, &length)
        if length <= WORD_BITS:
            reader.position += length
        else:
            source.position = reader.position
            offset = read_offset(source, at.rule, _halfway(bound))
            reader.position = source.position
        values[i] = low + offset
        i += 2 * at.reach
    source.position = reader.position
    if i < at.last and i <= until:
        offset = read_offset(source, at.rule, _cut_short(subset, at, i, level))
        values[i] = values[i - at.reach] + offset


cdef inline void read_subset(
    Reader* reader, Subset subset, const Model* model, uint64_t lowest
) noexcept nogil:
    """Given the two ends, fill in the values of the levels down to `lowest`."""
    cdef uint64_t level = depth_of(subset.steps)
    while level > lowest:
        level -= 1
        read_level(reader, subset, model, level, subset.steps)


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
