# One codeword of a bundle, under a rule given as 16 * fold + scale.
#
# The rule changes from one codeword to the next, so the quick forms ask about it as little as they
# can: the log and power scales both write a class and then a place in it, and share one path.

from libc.stdint cimport int64_t, uint32_t, uint64_t

from midset._codec.bits cimport (
    WORD_BITS, Reader, Writer, bit_length, floor_lg, leading_zeros, low_mask, peek, put_short,
)
from midset._codec.codes cimport read_balanced, write_balanced
from midset._codec.finite cimport Code, Tree, read_finite, tree_of, write_finite
from midset._engine.bundles.table cimport Class, Step
from midset._engine.kernel.codeword cimport make_place, read_place
from midset._engine.rules cimport (
    CENTRE, EDGES, LINEAR_SCALES, SCALES, Midpoint, Rule, expected, fold, read_offset, unfold,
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
    const Class* classes, uint64_t rule, uint64_t window, uint64_t bound, uint64_t* length
) noexcept nogil:
    """A place on a log or a power scale. If the shortcut fails, the length is past a word.

    The classes of a power scale are those of a log scale whose count is all ones, cut short.
    """
    cdef uint64_t count = bound + 1, top = floor_lg(count)
    cdef const Class* found = classes + (top << 11 | (rule & 7) << 8) + (window >> 56)
    cdef uint64_t stop = (count | (0 - (rule >> 2 & 1)) >> (63 - top)) >> found.halvings
    cdef uint64_t start = stop >> 1, last = min(stop - 1, bound) - start
    cdef uint64_t spare = leading_zeros(last | 1), shorter = (~<uint64_t>0 >> spare) - last
    cdef uint64_t head = window << (found.length & 63) >> spare
    length[0] = found.length + 64 - spare - (head >> 1 < shorter)
    return start + max(<int64_t>(head >> 1), <int64_t>(head - shorter))


cdef inline uint64_t _centre(uint64_t bound, const Step* step) noexcept nogil:
    return centre_of(bound, floor_lg(step.at - step.left), step.right - step.at)


cdef inline uint64_t read_quickly(
    Reader* reader, const Class* classes, uint64_t rule, uint64_t bound, const Step* step
) noexcept nogil:
    cdef uint64_t place = 0, length = WORD_BITS + 1, from_top
    cdef Reader apart
    if bound >> WORD_BITS:
        pass
    elif rule & LINEAR_SCALES:
        place = _read_in_class(classes, rule, peek(reader), bound, &length)
    else:
        place = read_place(rule & 7, peek(reader), bound, &length)
    if length > WORD_BITS:
        apart = reader[0]  # so that the caller's reader can stay in registers
        place = read_any(&apart, rule, Midpoint(bound, _centre(bound, step)))
        reader.position = apart.position
        return place
    reader.position += length
    if rule >> 4 == CENTRE:
        return unfold(CENTRE, Midpoint(bound, _centre(bound, step)), place)
    # Only the folds with odd numbers count from the top: HIGH always, and EDGES by turns.
    from_top = rule >> 4 & (place | rule >> 5) & 1
    place >>= rule >> 4 == EDGES
    return bound - place if from_top else place
