# One codeword of a bundle, under a rule given as 16 * fold + scale.
#
# The rule changes from one codeword to the next, so the quick forms ask about it as little as they
# can: the log and power scales both write a class and then a place in it, and share one path.

from libc.stdint cimport uint16_t, uint32_t, uint64_t

from midset._codec.bits cimport (
    WORD_BITS, Reader, Writer, bit_length, floor_lg, low_mask, peek, put_short,
)
from midset._codec.codes cimport read_balanced, write_balanced
from midset._codec.finite cimport Code, Tree, read_finite, tree_of, write_finite
from midset._engine.bundles.table cimport TOO_LONG
from midset._engine.kernel.codeword cimport make_place, read_place
from midset._engine.rules cimport (
    CENTRE, EDGES, HIGH, LINEAR_SCALES, SCALES, Midpoint, Rule, expected, fold, read_offset, unfold,
    write_offset,
)


cdef inline Tree class_tree(uint64_t shift, uint64_t top) noexcept nogil:
    cdef uint64_t m = <uint64_t>1 << shift
    return tree_of(Code(m, m + (m >> 1)), top)


cdef inline uint64_t doublings(uint64_t place) noexcept nogil:
    """lg(place + 1), rounded down, with no sum that could overflow."""
    return bit_length((place >> 1) + (place & 1))


cdef inline uint64_t centre_of(uint64_t bound, uint64_t level, uint64_t right) noexcept nogil:
    """`expected`, sparing the slow 64-bit division where it can. A level is at most 10."""
    if right >> level:
        return bound >> 1
    if bound >> 22:
        return expected(bound, level, right)
    return <uint32_t>(bound << level) // <uint32_t>((1 << level) + right)


cdef inline uint64_t read_any(Reader* reader, uint64_t rule, Midpoint at) noexcept nogil:
    if rule & 15 < SCALES:
        return read_offset(reader, Rule(rule >> 4, rule & 15), at)
    cdef uint64_t start = low_mask(read_finite(reader, class_tree(rule & 3, doublings(at.bound))))
    return unfold(rule >> 4, at, start + read_balanced(reader, min(start, at.bound - start)))


cdef inline void write_any(
    Writer* writer, uint64_t rule, Midpoint at, uint64_t offset
) noexcept nogil:
    cdef uint64_t place = fold(rule >> 4, at, offset), start, bits, length = WORD_BITS + 1
    if rule & 15 >= SCALES:
        start = low_mask(doublings(place))
        write_finite(writer, class_tree(rule & 3, doublings(at.bound)), doublings(place))
        write_balanced(writer, place - start, min(start, at.bound - start))
        return
    if not at.bound >> WORD_BITS:
        bits = make_place(rule & 15, place, at.bound, &length)
    if length <= WORD_BITS:
        put_short(writer, bits, length)
    else:
        write_offset(writer, Rule(rule >> 4, rule & 15), at, offset)


cdef inline uint64_t _read_in_class(
    const uint16_t* classes, uint64_t rule, uint64_t window, uint64_t bound, uint64_t* length
) noexcept nogil:
    """A place on a log or a power scale. If the shortcut fails, the length is past a word."""
    cdef uint64_t count = bound + 1, is_power = 0 - (rule >> 2 & 1)
    cdef uint64_t found = classes[(floor_lg(count) << 10 | (rule & 3) << 8) + (window >> 56)]
    cdef uint64_t number = found >> 4, used = found & 15
    cdef uint64_t low = (<uint64_t>1 << number) - 1, high = count >> number
    cdef uint64_t start = low & is_power | high >> 1 & ~is_power
    cdef uint64_t last = min(low, bound - low) & is_power | (high - 1) >> 1 & ~is_power
    cdef uint64_t width = bit_length(last), shorter = (<uint64_t>1 << width) - 1 - last
    cdef uint64_t head = window << used >> 1 >> (63 - width)
    cdef uint64_t is_short = head >> 1 < shorter
    length[0] = used + width - is_short + 64 * (used == TOO_LONG)
    return start + (head >> is_short) - (shorter & (is_short - 1))


cdef inline uint64_t read_quickly(
    Reader* reader, const uint16_t* classes, uint64_t rule, uint64_t bound, uint64_t level,
    uint64_t right,
) noexcept nogil:
    """An offset whose neighbours are 2**level steps to its left, and `right` to its right."""
    cdef uint64_t place = 0, length = WORD_BITS + 1, kind = rule >> 4, flip
    cdef Reader apart
    if bound >> WORD_BITS:
        pass
    elif rule & LINEAR_SCALES:
        place = _read_in_class(classes, rule, peek(reader), bound, &length)
    else:
        place = read_place(rule & 7, peek(reader), bound, &length)
    if length > WORD_BITS:
        apart = reader[0]  # so that the caller's reader can stay in registers
        place = read_any(&apart, rule, Midpoint(bound, centre_of(bound, level, right)))
        reader.position = apart.position
        return place
    reader.position += length
    if kind == CENTRE:
        return unfold(CENTRE, Midpoint(bound, centre_of(bound, level, right)), place)
    flip = 0 - (place & (kind == EDGES) | (kind == HIGH))
    return (place >> (kind == EDGES) ^ flip) + (flip & (bound + 1))
