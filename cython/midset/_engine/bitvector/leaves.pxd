# Finds one bit within a leaf. The layouts are those of midset/_coder/bitvector/leaves.py.
#
# A leaf that comes here has both bits, and `lies_within` the buffer. Its size bounds every loop.
# If the leaf is forged the answer is nonsense, and the caller forces it into range.

from libc.stdint cimport uint64_t

from midset._codec.bits cimport (
    WORD_BITS, bit_length, count_ones, floor_lg, leading_zeros, load_word,
)
from midset._engine.bitvector.nodes cimport (
    KIND_BITS, Memory, Node, either, field, read_bunched, top, window, window_within,
)


cdef struct Goal:
    # Rank and select are one search: pass `count` bits, and stop at the next that counts. For a
    # rank both bits count, and for a select only one. A mask is all ones if its bit counts.
    uint64_t count
    uint64_t zero_mask
    uint64_t one_mask


cdef struct Spot:
    # The bit at which a search stops, and how many of each come before it.
    uint64_t zeros
    uint64_t ones
    uint64_t bit


cdef inline uint64_t counted(Goal goal, uint64_t zeros, uint64_t ones) noexcept nogil:
    return (zeros & goal.zero_mask) + (ones & goal.one_mask)


cdef inline bint is_rank(Goal goal) noexcept nogil:
    return goal.zero_mask == goal.one_mask


cdef inline Goal _seen_from(uint64_t bit, Goal goal) noexcept nogil:
    """The same goal, in a leaf whose bits are inverted unless `bit` is 1."""
    cdef uint64_t swap = (goal.zero_mask ^ goal.one_mask) & (bit - 1)
    return Goal(goal.count, goal.zero_mask ^ swap, goal.one_mask ^ swap)


cdef inline Spot _seen_back(uint64_t bit, Spot spot) noexcept nogil:
    cdef uint64_t swap = (spot.zeros ^ spot.ones) & (bit - 1)
    return Spot(spot.zeros ^ swap, spot.ones ^ swap, spot.bit ^ bit ^ 1)


# Raw bits

cdef inline uint64_t _stored_ones(Memory memory, uint64_t start, uint64_t stop) noexcept nogil:
    """Counts whole words from the byte of `start`, and then mends both ends."""
    cdef uint64_t byte = start >> 3, words = (stop - 8 * byte) >> 6, ones = 0, i
    for i in range(words):
        ones += count_ones(load_word(memory.data + byte + 8 * i))
    ones += count_ones(top(window_within(memory, 8 * byte + 64 * words), (stop - 8 * byte) & 63))
    return ones - count_ones(top(window_within(memory, 8 * byte), start & 7))


cdef inline uint64_t _raw_rank(Memory memory, Node node, uint64_t x) noexcept nogil:
    """Counts from the nearer end."""
    cdef bint is_late = 2 * x > node.span
    cdef uint64_t start = node.start + either(is_late, x, 0)
    cdef uint64_t ones = _stored_ones(memory, start, node.start + either(is_late, node.span, x))
    return either(is_late, node.ones - ones, ones)


cdef inline uint64_t _place_of(uint64_t word, uint64_t rank) noexcept nogil:
    """How far from the top of a word its one of that rank is."""
    cdef uint64_t place = 0, step = 16, quarters, i
    while step:  # three probes at once, as each waits for a count
        quarters = 0
        for i in range(1, 4):
            quarters += count_ones(word >> (64 - i * step - place)) <= rank
        place, step = place + quarters * step, step >> 2
    return place


cdef inline Spot find_in_raw(Memory memory, Node node, Goal goal) noexcept nogil:
    cdef uint64_t ones
    if is_rank(goal):
        ones = _raw_rank(memory, node, goal.count)
        return Spot(goal.count - ones, ones, window(memory, node.start + goal.count) >> 63)
    # Start a little before where the bit would be if all were evenly spread, and walk from there.
    cdef uint64_t total = counted(goal, node.span - node.ones, node.ones)
    cdef uint64_t x = <unsigned int>(min(goal.count, total) * node.span) // <unsigned int>total
    x -= min(x, <uint64_t>WORD_BITS // 2)
    ones = _raw_rank(memory, node, x)
    cdef uint64_t passed = counted(goal, x - ones, ones), step, word
    while passed > goal.count and x:
        step = min(x, <uint64_t>WORD_BITS)
        x -= step
        passed -= count_ones(top(window(memory, node.start + x) ^ goal.zero_mask, step))
    while True:
        word = window(memory, node.start + x) ^ goal.zero_mask
        step = count_ones(top(word, WORD_BITS))
        if passed + step > goal.count or x >= node.span:
            break
        passed += step
        x += WORD_BITS
    x += _place_of(word, goal.count - passed)
    return _seen_back(goal.one_mask & 1, Spot(x - goal.count, goal.count, 1))


# Gaps

cdef struct GapLayout:
    uint64_t rare  # the rarer bit
    uint64_t few  # how many there are of it
    uint64_t shift  # a bunch has 2**shift of the other bit
    uint64_t planes  # the stored bit at which the lowest bits of the gaps start
    uint64_t bunches  # and that at which their unary parts do


cdef inline GapLayout gap_layout(Node node) noexcept nogil:
    cdef uint64_t few = min(node.ones, node.span - node.ones), room = node.span - (few >> 1)
    cdef uint64_t shift = floor_lg(room) - floor_lg(few), planes = node.start + KIND_BITS
    shift -= few << shift > room  # now it is lg(room / few), with no division
    return GapLayout(few == node.ones, few, shift, planes, planes + few * shift)


cdef inline uint64_t _top_mask(uint64_t width) noexcept nogil:
    return ~(~<uint64_t>0 >> width)


cdef inline Spot _gaps_passed(
    uint64_t ends, const uint64_t* planes, uint64_t shift, uint64_t width
) noexcept nogil:
    """The bits that the first `width` of a word's unary bits stand for, with the rarer as ones.

    A one in `ends` ends a gap, whose low bits are the next in each plane. A zero is a bunch.
    """
    cdef uint64_t gaps = count_ones(top(ends, width)), others = width - gaps
    cdef uint64_t mask = _top_mask(gaps)
    while shift:
        shift -= 1
        others = 2 * others + count_ones(planes[shift] & mask)
    return Spot(others, gaps, 0)


cdef inline Spot find_in_gaps(Memory memory, Node node, Goal goal) noexcept nogil:
    """Small shifts are the usual ones. As constants, they let the planes stay in registers."""
    cdef GapLayout layout = gap_layout(node)
    if KIND_BITS + layout.few * layout.shift > node.size:  # forged
        return Spot(0, 0, 0)
    if layout.shift == 1:
        return _find_among(memory, node, goal, layout, 1)
    if layout.shift == 2:
        return _find_among(memory, node, goal, layout, 2)
    if layout.shift == 3:
        return _find_among(memory, node, goal, layout, 3)
    return _find_among(memory, node, goal, layout, layout.shift)


cdef inline Spot _find_among(
    Memory memory, Node node, Goal goal, GapLayout layout, uint64_t shift
) noexcept nogil:
    cdef uint64_t position = layout.bunches, end = node.start + node.size
    cdef uint64_t others = 0, rares = 0, ends, width, plane, low_bits, mask, step = 32, passed = 0
    cdef uint64_t planes[64]
    cdef Spot part
    goal = _seen_from(layout.rare, goal)
    while True:  # pass whole words
        if position == end or rares >= layout.few:  # it is in the gap after the last
            return _seen_back(layout.rare, Spot(others + goal.count, rares, 0))
        width, ends = min(end - position, <uint64_t>WORD_BITS), ~window_within(memory, position)
        # This is `_gaps_passed`, but it also loads the planes.
        part = _gaps_passed(ends, planes, 0, width)
        low_bits, mask, plane = layout.bunches + rares, _top_mask(part.ones), shift
        while plane:
            plane, low_bits = plane - 1, low_bits - layout.few
            planes[plane] = window_within(memory, low_bits)
            part.zeros = 2 * part.zeros + count_ones(planes[plane] & mask)
        if counted(goal, part.zeros, part.ones) > goal.count:
            break
        goal.count -= counted(goal, part.zeros, part.ones)
        others, rares, position = others + part.zeros, rares + part.ones, position + width
    while step:  # and then as much of this word as can be passed
        part = _gaps_passed(ends, planes, shift, min(passed + step, width))
        passed += either(counted(goal, part.zeros, part.ones) <= goal.count, step, 0)
        step >>= 1
    # The next unary bit passes the goal. If it ends a gap, its very last bit is a rare one.
    part = _gaps_passed(ends, planes, shift, min(passed + 1, width))
    cdef uint64_t ends_gap = ends << passed >> 63
    part.ones -= ends_gap
    part.bit = ends_gap & goal.one_mask & (counted(goal, part.zeros, part.ones) == goal.count)
    part.zeros = either(part.bit, part.zeros, goal.count - (part.ones & goal.one_mask))
    return _seen_back(layout.rare, Spot(others + part.zeros, rares + part.ones, part.bit))


# Runs

cdef struct RunReader:
    uint64_t bit  # that of the next run
    uint64_t scale  # of that bit
    uint64_t other_scale
    uint64_t position
    uint64_t word  # the bits from there on, of which `held` are known
    uint64_t held


cdef inline RunReader open_runs(Memory memory, Node node) noexcept nogil:
    cdef uint64_t bit = top(window(memory, node.start) << KIND_BITS, 1)
    cdef uint64_t position = node.start + KIND_BITS + 1
    cdef uint64_t zeros = read_bunched(memory, &position, 1, 63)
    cdef uint64_t ones = read_bunched(memory, &position, 1, 63)
    return RunReader(bit, either(bit, ones, zeros), either(bit, zeros, ones), position, 0, 0)


cdef inline uint64_t read_run(Memory memory, RunReader* reader, uint64_t scale) noexcept nogil:
    """The next length. Its zeros say how many more bits than `scale` + 1 it has."""
    cdef uint64_t width = 2 * (64 - bit_length(reader.word)) + scale + 1, number
    if width > reader.held:
        reader.word, reader.held = window(memory, reader.position), WORD_BITS
        width = 2 * leading_zeros(reader.word | 1) + scale + 1
        if width > WORD_BITS:
            return _read_long_run(memory, reader, scale)
    number = reader.word >> (64 - width)
    reader.word <<= width
    reader.held -= width
    reader.position += width
    return number - (<uint64_t>1 << scale) + 1


cdef inline uint64_t _read_long_run(
    Memory memory, RunReader* reader, uint64_t scale
) noexcept nogil:
    """One of more than 64 bits, which is forged, comes out longer than any vector."""
    cdef uint64_t zeros = 64 - bit_length(field(memory, reader.position, 64))
    cdef uint64_t start = reader.position + zeros, width = zeros + scale + 1
    reader.position, reader.held = start + width, 0
    if width > 64:
        return ~<uint64_t>0
    return field(memory, start, width) - (<uint64_t>1 << scale) + 1


cdef inline Spot find_in_runs(Memory memory, Node node, Goal goal) noexcept nogil:
    """It takes the first run to be of ones, and the runs in pairs."""
    cdef RunReader reader = open_runs(memory, node)
    cdef uint64_t first = reader.bit, end = node.start + node.size, zeros = 0, ones = 0, length
    cdef uint64_t all_ones = either(first, node.ones, node.span - node.ones)
    goal = _seen_from(first, goal)
    while True:
        if reader.position >= end:
            length = all_ones - ones
            if goal.count >= length & goal.one_mask:
                goal.count -= length & goal.one_mask
                return _seen_back(first, Spot(zeros + goal.count, all_ones, 0))
            break
        length = read_run(memory, &reader, reader.scale)
        if goal.count < length & goal.one_mask:
            break
        goal.count -= length & goal.one_mask
        ones += length
        if reader.position >= end:
            length = node.span - all_ones - zeros
            if goal.count < length & goal.zero_mask:
                return _seen_back(first, Spot(zeros + goal.count, ones, 0))
            goal.count -= length & goal.zero_mask
            zeros += length
            break
        length = read_run(memory, &reader, reader.other_scale)
        if goal.count < length & goal.zero_mask:
            return _seen_back(first, Spot(zeros + goal.count, ones, 0))
        goal.count -= length & goal.zero_mask
        zeros += length
    return _seen_back(first, Spot(zeros, ones + goal.count, 1))
