# The table of rules of midset/_format/contexts.py, in the form that the compiled code reads.

from libc.stdint cimport uint16_t, uint64_t, uint8_t

from midset._codec.bits cimport bit_length, floor_lg
from midset._engine.rules cimport RULES, SCALES


cdef enum:
    BASE = 0
    LOST = 1
    BELOW = 2
    EXTRAS_ALONE = 3
    EXTRAS_TO_PART = 4
    EXTRAS_TO_ALL = 5
    COUNTS = 6
    DROPPED = 0
    KEPT = 1
    LEFT = 2
    RIGHT = 3
    WHOLE = 4
    ROLES = 5
    DEEPEST = 11  # the levels of a short set
    COLUMNS = 22
    CONTEXTS = 3652
    BUNDLE_RULES = 64
    LONGEST_SHORT = 1024
    FARTHEST_BASE = 15

    # A shortcut gives, for the next byte of bits, a value << 4 | its length, or else TOO_LONG.
    TOO_LONG = 15
    SMALL = 32  # counts under a lower bound have shortcuts
    LISTED = 64  # subsets of fewer members have their steps listed once and for all


cdef struct Class:
    # What the next byte of bits says on a log or a power scale.
    uint8_t halvings  # from the top class down to this one
    uint8_t length  # or 64, if the byte does not say


cdef struct Step:
    # One midpoint of a subset: its index and its neighbours', and where its row of rules starts.
    uint16_t at
    uint16_t left
    uint16_t right
    uint16_t row


cdef struct ContextRules:
    uint64_t largest
    uint64_t most_extras
    uint8_t rules[CONTEXTS]  # as 16 * fold + scale, where the scales from 12 are the power scales
    uint8_t midpoints[ROLES][DEEPEST * 4][64]  # the same, by role, row, and leading zeros
    uint16_t small[EXTRAS_ALONE][SMALL][256]  # shortcuts by row and bound
    uint16_t extras[COUNTS - EXTRAS_ALONE][256]
    const Class* classes  # by lg(bound + 1), the last three bits of the scale, and the byte
    const Step* steps  # those of `count` members start at count * (count - 1) / 2


cdef inline uint8_t unpacked(uint8_t number) noexcept nogil:
    """A rule's number, as 16 * fold + scale."""
    if number < RULES:
        return 16 * (number // SCALES) + number % SCALES
    return 16 * ((number - RULES) // 4) + SCALES + number % 4


cdef inline uint64_t count_context(uint64_t row, uint64_t bound) noexcept nogil:
    return row * COLUMNS + bit_length(bound)


cdef inline uint64_t midpoint_context(
    uint64_t role, uint64_t level, bint is_first, bint is_last, uint64_t bound
) noexcept nogil:
    cdef uint64_t row = COUNTS + (8 * role + min(level, <uint64_t>7)) * 4 + 2 * is_first + is_last
    return row * COLUMNS + (bit_length(bound) * 43 >> 7)  # a third, for any width to 64


cdef inline void list_steps(Step* step, uint64_t count) noexcept nogil:
    """The midpoints of a subset of `count` members, in the order of their codewords."""
    cdef uint64_t level = floor_lg(count) + 1, reach, i, right, row
    while level:
        level -= 1
        reach = i = <uint64_t>1 << level
        while i <= count:
            right = min(i + reach, count + 1)
            row = 4 * level + 2 * (i == reach) + (right > count)
            step[0] = Step(i, i - reach, right, 64 * row)
            step, i = step + 1, i + 2 * reach
