# One midpoint under one rule, with no branch that depends on the data.
#
# This is the paper's branch-free form, written once for a word and for lanes. With m a power of
# two, a bunch has the shape of a tail of m values, so one formula serves both. It holds for a
# midpoint halfway between its neighbours, with a bound of at most LANE_BITS or WORD_BITS bits.
# A length past that limit comes out too, but its bits or its value must then be thrown away.

from midset._kernel.lanes cimport (
    if_below, is_below, leading_ones, least, like, low_ones, most, top_bits, width_of, word,
)
from midset._rules cimport CENTRE, EDGES, HIGH, LINEAR_SCALES, Rule


cdef inline word fold(unsigned int kind, word offset, word bound) noexcept nogil:
    cdef word twice = (offset - (bound >> 1)) << 1
    if kind == CENTRE:
        return most(twice - 1, 0 - twice)
    if kind == EDGES:
        return least(offset << 1, ((bound - offset) << 1) + 1)
    if kind == HIGH:
        return bound - offset
    return offset


cdef inline word unfold(unsigned int kind, word place, word bound) noexcept nogil:
    cdef word odd = 0 - (place & 1)
    cdef word zigzag = (place >> 1) ^ odd  # 0, -1, 1, -2, ...
    if kind == CENTRE:
        return (bound >> 1) - zigzag
    if kind == EDGES:
        return zigzag + (odd & (bound + 1))
    if kind == HIGH:
        return bound - place
    return place


cdef inline word _subtree(word size, word m, word* width, word* shorter) noexcept nogil:
    """Shape a bunch or tail of `size` values (m') and the bound. Returns the bound's depth."""
    cdef word one = like(size, 1)
    cdef word deep = is_below(m + (m >> 1), size)
    width[0] = width_of(most(size, one) - 1)
    shorter[0] = (one << width[0]) - size + (m & (0 - deep))
    return deep + 1


cdef inline word read_code(word window, word bound, word shift, word* length) noexcept nogil:
    """Decode the finite-universe code with m = 2**shift from the top of `window`."""
    cdef word one = like(bound, 1), width, shorter
    cdef word m = one << shift, bunches = most(bound >> shift, one) - 1
    cdef word ones = least(leading_ones(window), bunches)
    cdef word size = if_below(ones, bunches, m, bound - (bunches << shift))
    cdef word depth = _subtree(size, m, &width, &shorter)
    cdef word head = top_bits(window << ones, width)
    cdef word place = most(head >> 1, head - shorter)
    cdef word used = if_below(place, size, width + 1 - is_below(head >> 1, shorter), depth)
    length[0] = least(ones + used, bound)  # a bound of 0 takes no bits
    return (ones << shift) + least(place, size)


cdef inline word make_code(word value, word bound, word shift, word* length) noexcept nogil:
    """The codeword that `read_code` reads as `value`."""
    cdef word one = like(bound, 1), width, shorter
    cdef word m = one << shift, bunches = most(bound >> shift, one) - 1
    cdef word ones = least(value >> shift, bunches)
    cdef word size = if_below(ones, bunches, m, bound - (bunches << shift))
    cdef word depth = least(_subtree(size, m, &width, &shorter), bound)
    cdef word place = value - (ones << shift)
    cdef word used = if_below(place, size, width + 1 - is_below(place, shorter), depth)
    cdef word rest = if_below(place, shorter, place, place + shorter)
    length[0] = ones + used
    rest = if_below(place, size, rest, (one << depth) - 1)
    return low_ones(ones) << used | rest


cdef inline word _linear_shift(unsigned int scale, word bound) noexcept nogil:
    cdef word k = like(bound, scale + 1)
    return most(width_of(bound), k) - k


cdef inline word read_place(
    unsigned int scale, word window, word bound, word* length
) noexcept nogil:
    cdef word count = bound + 1, halvings, start, size, width, shorter, head
    if scale < LINEAR_SCALES:
        return read_code(window, bound, _linear_shift(scale, bound), length)
    halvings = read_code(window, width_of(count >> 1), like(bound, scale - LINEAR_SCALES), length)
    start = count >> 1 >> halvings
    size = (count >> halvings) - start
    width = width_of(size - 1)
    shorter = (like(bound, 1) << width) - size
    head = top_bits(window << length[0], width) >> 1
    length[0] += width - is_below(head >> 1, shorter)
    return start + most(head >> 1, head - shorter)


cdef inline word make_place(
    unsigned int scale, word place, word bound, word* length
) noexcept nogil:
    cdef word count = bound + 1, top, halvings, start, size, width, shorter, code
    if scale < LINEAR_SCALES:
        return make_code(place, bound, _linear_shift(scale, bound), length)
    top = width_of(count >> 1)
    halvings = top - least(width_of(place), top)
    halvings += is_below(place, count >> 1 >> halvings)
    code = make_code(halvings, top, like(bound, scale - LINEAR_SCALES), length)
    start = count >> 1 >> halvings
    size = (count >> halvings) - start
    place -= start
    width = width_of(size - 1)
    shorter = (like(bound, 1) << width) - size
    width -= is_below(place, shorter)
    length[0] += width
    return code << width | if_below(place, shorter, place, place + shorter)


cdef inline word read_midpoint(Rule rule, word window, word bound, word* length) noexcept nogil:
    return unfold(rule.fold, read_place(rule.scale, window, bound, length), bound)


cdef inline word make_midpoint(Rule rule, word offset, word bound, word* length) noexcept nogil:
    return make_place(rule.scale, fold(rule.fold, offset, bound), bound, length)
