# The subset coder, one midpoint at a time: the twin of midset/_coder/subset.py.
#
# The recursion is unrolled into a loop over levels, in place. Most midpoints take the branch-free
# form. One with a very wide bound or a very long codeword takes the general.

from libc.stdint cimport uint64_t, uint8_t

from midset._codec.bits cimport WORD_BITS, Reader, Writer, load_word, peek, put_short
from midset._engine.kernel.codeword cimport make_midpoint, read_midpoint, read_place
from midset._engine.kernel.table cimport Subset, ceil_shift, depth_of
from midset._engine.rules cimport (
    Midpoint, Model, Rule, expected, offset_length, read_offset, rule_at, unfold, write_offset,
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


cdef inline uint64_t _read_any(Reader* reader, Rule rule, Midpoint at) noexcept nogil:
    cdef uint64_t place, length
    if not at.bound >> WORD_BITS:
        place = read_place(rule.scale, peek(reader), at.bound, &length)
        if length <= WORD_BITS:
            reader.position += length
            return unfold(rule.fold, at, place)
    return read_offset(reader, rule, at)


cdef inline uint64_t _window_at(const uint8_t* data, uint64_t position) noexcept nogil:
    return load_word(data + (position >> 3)) << (position & 7)


cdef inline uint64_t* _read_while_simple(
    Reader* reader, Rule rule, uint64_t* left, const uint64_t* stop, uint64_t reach
) noexcept nogil:
    """Read the midpoints from `left` on. Returns where it stopped, at `stop` or a hard case."""
    cdef const uint8_t* data = reader.data
    cdef uint64_t position = reader.position, safe = 8 * (max(reader.size, <uint64_t>7) - 7)
    cdef uint64_t bound, window, ahead, offset, length, valid = WORD_BITS
    if position >= safe:
        return left
    window = _window_at(data, position)
    while left < stop and position < safe:
        # The next codeword is shifted out of this load, so that it need not wait for its own.
        ahead = _window_at(data, position)
        bound = left[2 * reach] - left[0]
        if bound >> WORD_BITS:
            break
        offset = read_midpoint(rule, window, bound, &length)
        if length > valid:
            break
        position += length
        window, valid = ahead << length, WORD_BITS - length
        left[reach] = left[0] + offset
        left += 2 * reach
    reader.position = position
    return left


cdef inline void read_level(
    Reader* reader, Subset subset, const Model* model, uint64_t level, uint64_t until
) noexcept nogil:
    """Read the midpoints of one level, as far as index `until`."""
    cdef Level at = _level(subset, model, level)
    cdef uint64_t* left = subset.values
    cdef uint64_t* stop = left + (min(at.whole, until + at.reach) & (0 - 2 * at.reach))
    cdef uint64_t bound, i
    while True:
        left = _read_while_simple(reader, at.rule, left, stop, at.reach)
        if left == stop:
            break
        bound = left[2 * at.reach] - left[0]
        left[at.reach] = left[0] + _read_any(reader, at.rule, _halfway(bound))
        left += 2 * at.reach
    i = left - subset.values + at.reach
    if i < at.last and i <= until:
        left[at.reach] = left[0] + _read_any(reader, at.rule, _cut_short(subset, at, i, level))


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
