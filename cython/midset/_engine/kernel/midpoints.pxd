# The inner loops that read one level of one block, without lanes.
#
# Single queries spend most of their time here, so each kind of scale has a loop of its own. Each
# reads the midpoints from `left` on, and returns where it stopped: at `stop`, or at a hard case.

from libc.stdint cimport uint64_t, uint8_t

from midset._codec.bits cimport WORD_BITS, Reader, leading_zeros, load_word
from midset._engine.kernel.codeword cimport halfway_offset, linear_shift, read_code, read_midpoint
from midset._engine.kernel.lanes cimport leading_ones, top_bits
from midset._engine.rules cimport LINEAR_SCALES, Rule

cdef enum:
    HALF_LOAD = 28  # two codewords of up to so many bits fit in one load


cdef struct Lookahead:
    const uint8_t* data
    uint64_t position
    uint64_t safe  # from this position on, a load would leave the buffer
    uint64_t bits  # those at the position, HALF_LOAD of them or more


cdef inline uint64_t _load(const Lookahead* window) noexcept nogil:
    return load_word(window.data + (window.position >> 3)) << (window.position & 7)


cdef inline Lookahead _window_of(const Reader* reader) noexcept nogil:
    cdef Lookahead window = Lookahead(reader.data, reader.position, 0, 0)
    window.safe = 8 * (max(reader.size, <uint64_t>7) - 7)
    if window.position < window.safe:
        window.bits = _load(&window)
    return window


cdef inline void _slide(Lookahead* window, uint64_t length) noexcept nogil:
    # The load is from before the codeword, so that it need not wait for its length.
    window.bits = _load(window) << length
    window.position += length


cdef inline uint64_t _flat_place(uint64_t bits, uint64_t bound, uint64_t* length) noexcept nogil:
    """The flat scale of codeword.pxd, arranged for a word: the length is ready sooner."""
    cdef uint64_t count = bound + 1, spare = leading_zeros(count)  # past the longer codewords
    cdef uint64_t down = ~bits >> spare
    cdef uint64_t halvings = leading_zeros(~bits | <uint64_t>1 << spare)  # the class: leading ones
    cdef uint64_t end = count >> halvings  # the place after the class
    # This is `down | 1 > end`, but for the class of place 0, where it wraps round and is true.
    cdef uint64_t shorter = (down | 1) - 2 >= end - 1
    cdef uint64_t below_width = ~<uint64_t>0 >> 1 >> spare >> halvings  # 2**width - 1
    length[0] = 64 - spare - shorter
    return below_width + (end >> shorter) - (down >> shorter)


cdef inline uint64_t _flat_length(uint64_t bits, uint64_t bound) noexcept nogil:
    """The same comparison at the top of the word, where the last bit that counts is `unit`."""
    cdef uint64_t count = bound + 1, spare = leading_zeros(count), unit = <uint64_t>1 << spare
    cdef uint64_t even = ~bits & (0 - 2 * unit)  # `down`, without that bit
    cdef uint64_t end = (count << spare) >> leading_zeros(even | 1)
    return 64 - spare - ((even | unit) > end)


cdef inline uint64_t* _read_flat_level(
    Reader* reader, unsigned int fold, uint64_t* left, const uint64_t* stop, uint64_t reach
) noexcept nogil:
    cdef Lookahead window = _window_of(reader)
    cdef uint64_t bound, length
    while left < stop and window.position < window.safe:
        bound = left[2 * reach] - left[0]
        if bound >= 1 << (HALF_LOAD - 1):
            break
        left[reach] = left[0] + halfway_offset(
            fold, _flat_place(window.bits, bound, &length), bound
        )
        _slide(&window, length)
        left += 2 * reach
    reader.position = window.position
    return left


cdef inline uint64_t* pass_flat(
    Reader* reader, uint64_t* left, const uint64_t* stop, uint64_t reach
) noexcept nogil:
    """Move past codewords of the flat scale, without working out their values."""
    cdef Lookahead window = _window_of(reader)
    cdef uint64_t bound
    while left < stop and window.position < window.safe:
        bound = left[2 * reach] - left[0]
        if bound >= 1 << (HALF_LOAD - 1):
            break
        _slide(&window, _flat_length(window.bits, bound))
        left += 2 * reach
    reader.position = window.position
    return left


cdef inline uint64_t* _read_linear_level(
    Reader* reader, Rule rule, uint64_t* left, const uint64_t* stop, uint64_t reach
) noexcept nogil:
    cdef Lookahead window = _window_of(reader)
    cdef uint64_t bound, shift, ones, place, length
    while left < stop and window.position < window.safe:
        bound = left[2 * reach] - left[0]
        shift, ones = linear_shift(rule.scale, bound), leading_ones(window.bits)
        # Most codewords end in a bunch, so this one branch is worth its misses.
        if ones + 1 < bound >> shift:
            place, length = (ones << shift) + top_bits(window.bits << ones, shift), ones + 1 + shift
        elif shift < HALF_LOAD:
            place = read_code(window.bits, bound, shift, shift + 1, &length)
        else:
            break
        if length > HALF_LOAD:
            break
        left[reach] = left[0] + halfway_offset(rule.fold, place, bound)
        _slide(&window, length)
        left += 2 * reach
    reader.position = window.position
    return left


cdef inline uint64_t* _read_log_level(
    Reader* reader, Rule rule, uint64_t* left, const uint64_t* stop, uint64_t reach
) noexcept nogil:
    cdef Lookahead window = _window_of(reader)
    cdef uint64_t bound, offset, length
    while left < stop and window.position < window.safe:
        bound = left[2 * reach] - left[0]
        if bound >> WORD_BITS:
            break
        offset = read_midpoint(rule, window.bits, bound, &length)
        if length > HALF_LOAD:
            break
        left[reach] = left[0] + offset
        _slide(&window, length)
        left += 2 * reach
    reader.position = window.position
    return left


cdef inline uint64_t* read_while_simple(
    Reader* reader, Rule rule, uint64_t* left, const uint64_t* stop, uint64_t reach
) noexcept nogil:
    if rule.scale < LINEAR_SCALES:
        return _read_linear_level(reader, rule, left, stop, reach)
    if rule.scale == LINEAR_SCALES:
        return _read_flat_level(reader, rule.fold, left, stop, reach)
    return _read_log_level(reader, rule, left, stop, reach)
