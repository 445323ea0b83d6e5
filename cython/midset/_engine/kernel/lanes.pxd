# The operations that the branch-free code needs, on a vector of lanes or on one 64-bit word.

from libc.stdint cimport int64_t, uint32_t, uint64_t, uint8_t, uintptr_t

from midset._codec.bits cimport bit_length, floor_lg


cdef extern from "_engine/kernel/lanes.h" nogil:
    # Cython sees a number and passes its operators on to C, where they act on every lane.
    ctypedef unsigned int lanes
    enum: LANES
    lanes lanes_of(uint32_t x)
    lanes lanes_min(lanes a, lanes b)
    lanes lanes_max(lanes a, lanes b)
    lanes lanes_bit_length(lanes x)
    lanes lanes_lg(lanes x)
    lanes lanes_if_below(lanes a, lanes b, lanes yes, lanes no)
    uint32_t lanes_sum(lanes x)
    lanes lanes_evens(lanes a, lanes b)  # lanes 0, 2, 4, ... of the two, laid end to end
    lanes lanes_odds(lanes a, lanes b)
    lanes lanes_gather(const uint8_t* data, lanes bytes)  # four bytes each, the first on top
    void prefetch(uintptr_t address, size_t size)
    # Transposes TILE rows of TILE words. Strides count words.
    void transpose_tile(const uint32_t* source, size_t stride, uint32_t* to, size_t to_stride)

    # A vector of 64-bit lanes. Each function loads every second one of 2 * WIDE_LANES items.
    ctypedef unsigned long long wide_lanes
    enum: WIDE_LANES
    wide_lanes load_evens(const uint32_t* items)
    wide_lanes load_odds(const uint32_t* items)
    wide_lanes load_wide_evens(const uint64_t* items)
    wide_lanes load_wide_odds(const uint64_t* items)


cdef enum:
    TILE = 8
    LANE_BITS = 24  # the widest bound and the longest codeword in a lane; a word has WORD_BITS


ctypedef fused word:
    uint64_t
    lanes


cdef inline word like(word other, uint32_t x) noexcept nogil:
    """`x` in the type of `other`."""
    if word is lanes:
        return lanes_of(x)
    else:
        return x


cdef inline word least(word a, word b) noexcept nogil:
    if word is lanes:
        return lanes_min(a, b)
    else:
        return min(<int64_t>a, <int64_t>b)


cdef inline word most(word a, word b) noexcept nogil:
    if word is lanes:
        return lanes_max(a, b)
    else:
        return max(<int64_t>a, <int64_t>b)


cdef inline word is_below(word a, word b) noexcept nogil:
    """1 where a < b, else 0: the sign of their difference, which is small enough to have one."""
    if word is lanes:
        return (a - b) >> 31
    else:
        return (a - b) >> 63


cdef inline word if_below(word a, word b, word yes, word no) noexcept nogil:
    if word is lanes:
        return lanes_if_below(a, b, yes, no)
    else:
        return no ^ ((yes ^ no) & (0 - is_below(a, b)))


cdef inline word width_of(word x) noexcept nogil:
    if word is lanes:
        return lanes_bit_length(x)
    else:
        return bit_length(x)


cdef inline word lg(word x) noexcept nogil:
    """Rounded down, for x > 0."""
    if word is lanes:
        return lanes_lg(x)
    else:
        return floor_lg(x)


cdef inline word leading_ones(word window) noexcept nogil:
    """Counted up to the longest codeword, so that shifting them out is always defined."""
    if word is lanes:
        return 24 - width_of(~window >> 8)  # the top LANE_BITS of the 32
    else:
        return 63 ^ lg(~window | 0x80)  # 63 - lg, which the one at bit 7 holds to WORD_BITS


cdef inline word top_bits(word window, word more) noexcept nogil:
    """The first bit of the window, and `more` after it."""
    if word is lanes:
        return window >> (31 - more)
    else:
        return window >> (63 - more)


cdef inline word low_ones(word count) noexcept nogil:
    """`count` one-bits. The mask keeps the shift defined where they are too many to be used."""
    if word is lanes:
        return (lanes_of(1) << (count & 31)) - 1
    else:
        return (<uint64_t>1 << (count & 63)) - 1
