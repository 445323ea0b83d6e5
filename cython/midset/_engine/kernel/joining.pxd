# Writing many short codewords: neighbours are joined in vectors, up to eight into one word.
#
# A *code* is a codeword above its length, which takes the low byte. Joined lengths are always
# right, as eight of LANE_BITS fit in that byte. Joined bits are right up to WORD_BITS.

from libc.stdint cimport uint32_t, uint64_t

from midset._codec.bits cimport WORD_BITS, Writer, put_short
from midset._engine.kernel.lanes cimport (
    LANE_BITS, WIDE_LANES, least, like, load_evens, load_odds, load_wide_evens, load_wide_odds,
    wide_lanes, word,
)


cdef enum:
    TOO_LONG = 31  # in a code, this stands for every greater length too


cdef inline word pack_code(word bits, word length) noexcept nogil:
    return bits << 8 | least(length, like(length, TOO_LONG))


cdef inline uint64_t _bits_of(uint64_t code) noexcept nogil:
    return code >> 8


cdef inline uint64_t _length_of(uint64_t code) noexcept nogil:
    return code & 0xFF


cdef inline wide_lanes _lengths_of(wide_lanes codes) noexcept nogil:
    return codes & 0xFF


cdef inline wide_lanes _side_by_side(wide_lanes first, wide_lanes second) noexcept nogil:
    """The first's bits move up past the second's, and the lengths add up."""
    cdef wide_lanes length = _lengths_of(first)
    # The mask takes the second's length, and keeps the shift defined where that is too long.
    return ((first - length) << (second & 63)) + length + second


cdef inline bint _join(const uint32_t* codes, uint64_t* joined, uint64_t count) noexcept nogil:
    """False if a code is longer than LANE_BITS."""
    cdef wide_lanes first = load_evens(codes), second, carries = first ^ first  # zeros
    cdef uint64_t i, carried = 0
    for i in range((count + WIDE_LANES - 1) // WIDE_LANES):
        first, second = load_evens(codes), load_odds(codes)
        codes += 2 * WIDE_LANES
        (<wide_lanes*>joined)[i] = _side_by_side(first, second)
        # Only a length past LANE_BITS carries into the bit above TOO_LONG.
        carries |= (first + (TOO_LONG - LANE_BITS)) | (second + (TOO_LONG - LANE_BITS))
    for i in range(WIDE_LANES):
        carried |= (<uint64_t*>&carries)[i]
    return not carried & (TOO_LONG + 1)


cdef inline void _rejoin(const uint64_t* codes, uint64_t* joined, uint64_t count) noexcept nogil:
    cdef uint64_t i
    for i in range((count + WIDE_LANES - 1) // WIDE_LANES):
        (<wide_lanes*>joined)[i] = _side_by_side(load_wide_evens(codes), load_wide_odds(codes))
        codes += 2 * WIDE_LANES


cdef inline bint _put_if_whole(Writer* writer, uint64_t code) noexcept nogil:
    if _length_of(code) > WORD_BITS:
        return False
    put_short(writer, _bits_of(code), _length_of(code))
    return True


cdef inline bint put_codes(
    Writer* target, const uint32_t* codes, uint64_t count, uint64_t* scratch
) noexcept nogil:
    """Write the codes, or none and return False if one is longer than LANE_BITS.

    Empty ones must follow, to fill the last vector and the last group of eight.
    """
    cdef Writer writer = target[0]  # a copy, which the compiler can keep in registers
    cdef uint64_t groups = (count + 7) // 8, i, j
    cdef uint64_t* twos = scratch
    cdef uint64_t* fours = twos + 4 * groups
    cdef uint64_t* eights = fours + 2 * groups
    if not _join(codes, twos, 4 * groups):
        return False
    _rejoin(twos, fours, 2 * groups)
    _rejoin(fours, eights, groups)
    for i in range(groups):
        if _put_if_whole(&writer, eights[i]):
            continue
        for j in range(2 * i, 2 * i + 2):
            if not _put_if_whole(&writer, fours[j]):
                _put_if_whole(&writer, twos[2 * j])
                _put_if_whole(&writer, twos[2 * j + 1])
    target[0] = writer
    return True
