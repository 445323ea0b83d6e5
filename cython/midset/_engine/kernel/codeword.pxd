# One midpoint under one rule, with no branch that depends on the data.
#
# This is the paper's branch-free form, written once for a word and for lanes. With m a power of
# two, a bunch has the shape of a tail of m values, so one formula serves both. It holds for a
# midpoint halfway between its neighbours, with a bound of at most LANE_BITS or WORD_BITS bits.
# A length past that limit comes out too, but its bits or its value must then be thrown away.

from libc.stdint cimport uint64_t

from midset._engine.kernel.lanes cimport (
    if_below, is_below, leading_ones, least, lg, like, low_ones, most, top_bits, width_of, word,
)
from midset._engine.rules cimport CENTRE, EDGES, HIGH, LINEAR_SCALES, Rule


cdef inline word halfway_place(unsigned int kind, word offset, word bound) noexcept nogil:
    cdef word twice = (offset - (bound >> 1)) << 1
    if kind == CENTRE:
        return most(twice - 1, 0 - twice)  # as signed numbers: odd above the centre, even below
    if kind == EDGES:
        return least(offset << 1, ((bound - offset) << 1) + 1)
    if kind == HIGH:
        return bound - offset
    return offset


cdef inline word halfway_offset(unsigned int kind, word place, word bound) noexcept nogil:
    cdef word odd = 0 - (place & 1)
    cdef word zigzag = (place >> 1) ^ odd  # 0, -1, 1, -2, ...
    if kind == CENTRE:
        return (bound >> 1) - zigzag
    if kind == EDGES:
        return zigzag + (odd & (bound + 1))
    if kind == HIGH:
        return bound - place
    return place


# A bunch or a tail holds `size` values (m'), the first `shorter` of them (s') in `width` bits and
# the rest in one more. `width` may be one too many, as then all of them are shorter. So it depends
# on the bound alone, and can be ready before the bits are.

cdef inline word _is_deep(word size, word m) noexcept nogil:
    """1 for a tail of m'' values or more, in which the bound takes two bits."""
    return is_below(m + (m >> 1), size)


cdef inline word _shorter(word size, word m, word width) noexcept nogil:
    """A deep tail leaves three quarters of its tree to the values, not half: m leaves more."""
    return (like(m, 1) << width) - size + (m & (0 - _is_deep(size, m)))


cdef inline word read_code(
    word window, word bound, word shift, word width, word* length
) noexcept nogil:
    """Decode the finite-universe code with m = 2**shift from the top of `window`."""
    cdef word one = like(bound, 1)
    cdef word m = one << shift, bunches = most(bound >> shift, one) - 1
    cdef word ones = least(leading_ones(window), bunches)
    cdef word size = if_below(ones, bunches, m, bound - (bunches << shift))
    cdef word shorter = _shorter(size, m, width), head = top_bits(window << ones, width)
    # `head` has width + 1 bits. Of its readings as a shorter and as a longer codeword, the right
    # one is the greater. A place of `size` or more is the bound's own codeword.
    cdef word place = most(head >> 1, head - shorter)
    cdef word used = if_below(place, size, width - is_below(head >> 1, shorter), _is_deep(size, m))
    length[0] = least(ones + used + 1, bound)  # a bound of 0 takes no bits
    return (ones << shift) + least(place, size)


cdef inline word _make_code(
    word value, word bound, word shift, word width, word* length
) noexcept nogil:
    """The codeword that `read_code` reads as `value`."""
    cdef word one = like(bound, 1)
    cdef word m = one << shift, bunches = most(bound >> shift, one) - 1
    cdef word tail = bound - (bunches << shift)
    cdef word shorter = _shorter(tail, m, width), depth = least(_is_deep(tail, m) + 1, bound)
    cdef word last_shorter = (bunches << shift) + shorter - 1  # no value in a bunch is longer
    # All that depends on the bound alone, so that it is shared where several values are tried.
    cdef word ones = least(value >> shift, bunches), longer = is_below(last_shorter, value)
    cdef word used = if_below(value, bound, width + longer, depth)
    # A longer codeword is its place plus `shorter`, and the bound's own is `depth` ones.
    cdef word rest = value - (ones << shift) + (shorter & (0 - longer))
    length[0] = ones + used
    return low_ones(ones) << used | if_below(value, bound, rest, low_ones(depth))


cdef inline word linear_shift(unsigned int scale, word bound) noexcept nogil:
    """lg m, which cuts the bound into 2**scale to 2**(scale + 1) bunches."""
    return lg(bound >> scale | 1)


cdef inline word _read_linear(
    unsigned int scale, word window, word bound, word* length
) noexcept nogil:
    cdef word shift = linear_shift(scale, bound), ones
    if word is uint64_t:
        # Most codewords end in a bunch, so without lanes this one branch is worth its misses.
        ones = leading_ones(window)
        if ones + 1 < bound >> shift:
            length[0] = ones + 1 + shift
            return (ones << shift) + top_bits(window << ones, shift)
    return read_code(window, bound, shift, shift + 1, length)


cdef inline word make_linear(
    unsigned int scale, word place, word bound, word* length
) noexcept nogil:
    cdef word shift = linear_shift(scale, bound)
    return _make_code(place, bound, shift, shift + 1, length)


cdef inline word _read_flat(word window, word bound, word* length) noexcept nogil:
    """The log scale with m = 1, where every codeword has `top` bits or one more.

    Inverted, those bits are a number whose own length gives the class, and which counts down
    through it. So nothing has to wait for the unary part to be shifted out.
    """
    cdef word one = like(bound, 1), count = bound + 1, top = lg(count)
    cdef word down = most(top_bits(~window, top), one), even = most(down & ~one, one)
    cdef word width = lg(even), end = count >> (top - width)  # the class is [end >> 1, end)
    length[0] = top + is_below(even, end)
    # Again, of the readings with and without the last bit, the right one is the greater.
    return (one << width) - 1 + most((end >> 1) - (down >> 1), end - down)


cdef inline word _read_log(
    unsigned int shift, word window, word bound, word* length
) noexcept nogil:
    cdef word count = bound + 1, top = lg(count)
    cdef word width = least(width_of(top), like(top, shift + 1))
    cdef word halvings = read_code(window, top, like(top, shift), width, length)
    width = top - halvings
    # The class is [start, count >> halvings), and a place in it has the balanced code.
    cdef word start = count >> 1 >> halvings
    cdef word shorter = (like(top, 1) << width) + start - (count >> halvings)
    cdef word head = top_bits(window << length[0], width) >> 1
    length[0] += width - is_below(head >> 1, shorter)
    return start + most(head >> 1, head - shorter)


cdef inline word _halvings(word place, word count) noexcept nogil:
    """The class of a place on a log scale, among `count` places."""
    cdef word top = lg(count), halvings = top - least(width_of(place), top)
    return halvings + is_below(place, count >> 1 >> halvings)


cdef inline word make_flat(word place, word bound, word* length) noexcept nogil:
    """The codeword that `_read_flat` reads as `place`."""
    cdef word one = like(bound, 1), count = bound + 1, top = lg(count)
    cdef word halvings = _halvings(place, count), end = count >> halvings
    cdef word down = (one << (top - halvings)) - 1 - place
    # As signed numbers. The places from 2**width on are longer, and one more where `end` is odd.
    cdef word longer = is_below(down, least(end & 1, place))
    length[0] = top + longer
    return (one << length[0]) - 1 - down - (end >> (longer ^ 1))  # inverted, as it is read


cdef inline word make_log(unsigned int shift, word place, word bound, word* length) noexcept nogil:
    cdef word count = bound + 1, top = lg(count), halvings = _halvings(place, count)
    cdef word width = least(width_of(top), like(top, shift + 1))
    cdef word code = _make_code(halvings, top, like(top, shift), width, length)
    width = top - halvings
    cdef word start = count >> 1 >> halvings
    cdef word shorter = (like(top, 1) << width) + start - (count >> halvings)
    place -= start
    width -= is_below(place, shorter)
    length[0] += width
    return code << width | if_below(place, shorter, place, place + shorter)


cdef inline word make_place(
    unsigned int scale, word place, word bound, word* length
) noexcept nogil:
    if scale < LINEAR_SCALES:
        return make_linear(scale, place, bound, length)
    if scale == LINEAR_SCALES:
        return make_flat(place, bound, length)
    return make_log(scale - LINEAR_SCALES, place, bound, length)


cdef inline word read_place(
    unsigned int scale, word window, word bound, word* length
) noexcept nogil:
    if scale < LINEAR_SCALES:
        return _read_linear(scale, window, bound, length)
    if scale == LINEAR_SCALES:
        return _read_flat(window, bound, length)
    return _read_log(scale - LINEAR_SCALES, window, bound, length)


cdef inline word read_midpoint(Rule rule, word window, word bound, word* length) noexcept nogil:
    return halfway_offset(rule.fold, read_place(rule.scale, window, bound, length), bound)


cdef inline word make_midpoint(Rule rule, word offset, word bound, word* length) noexcept nogil:
    return make_place(rule.scale, halfway_place(rule.fold, offset, bound), bound, length)
