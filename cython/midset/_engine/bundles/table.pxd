# The table of rules of midset/_format/contexts.py, in the form that the compiled code reads.

from libc.stdint cimport uint16_t, uint64_t, uint8_t

from midset._codec.bits cimport bit_length, floor_lg, require
from midset._engine.rules cimport RULES, SCALES, Rule, expected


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

    SMALL = 32  # counts under a lower bound have shortcuts
    TOO_LONG = 64  # the length that a shortcut gives for a codeword of more than a byte
    LISTED = 64  # subsets of fewer members have their steps listed once and for all
    WIDTHS = 64  # a row of rules has one for each number of leading zeros in the bound
    SHARE_BITS = 40


cdef struct CountShortcut:
    # The count that the next byte of bits stands for. A larger one than fits is TOO_LONG too.
    uint8_t count
    uint8_t length


cdef struct ClassShortcut:
    # The class that the next byte of bits stands for, on a log or a power scale.
    uint8_t halvings  # from the top class down to this one
    uint8_t length


cdef struct ClassShortcuts:
    # Those of all the bounds that have one lg(bound + 1).
    ClassShortcut by_scale[8][256]  # the log scales, and then the power scales


cdef struct Step:
    # One midpoint of a subset: its index and its neighbours', and where its row of rules starts.
    uint16_t at
    uint16_t left
    uint16_t right
    uint16_t row
    uint64_t share  # (at - left) / (right - left) in SHARE_BITS bits, rounded up


cdef struct ContextRules:
    uint64_t largest
    uint64_t most_extras
    uint64_t reach  # the farthest that a base can be
    uint8_t rules[CONTEXTS]  # each as `unpacked` gives it
    uint8_t midpoints[ROLES][DEEPEST * 4 * WIDTHS]  # the same, by role and a step's row
    uint8_t counts[COUNTS][4 * WIDTHS]  # those of counts, laid out as the rows of level 0 are
    CountShortcut small[EXTRAS_ALONE][SMALL][256]  # by row and bound
    CountShortcut extras[COUNTS - EXTRAS_ALONE][256]
    const ClassShortcuts* classes  # by lg(bound + 1)
    const Step* steps  # see `first_listed`


cdef inline uint8_t unpacked(uint8_t number) noexcept nogil:
    """A rule's number, as 16 * fold + scale."""
    if number < RULES:
        return 16 * (number // SCALES) + number % SCALES
    return 16 * ((number - RULES) // 4) + SCALES + number % 4


cdef inline Rule rule_of(uint64_t fold_and_scale) noexcept nogil:
    return Rule(fold_and_scale >> 4, fold_and_scale & 15)


cdef inline uint64_t count_context(uint64_t row, uint64_t bound) noexcept nogil:
    return row * COLUMNS + bit_length(bound)


cdef inline uint64_t midpoint_context(
    uint64_t role, uint64_t level, bint is_first, bint is_last, uint64_t bound
) noexcept nogil:
    cdef uint64_t row = COUNTS + (8 * role + min(level, <uint64_t>7)) * 4 + 2 * is_first + is_last
    return row * COLUMNS + (bit_length(bound) * 43 >> 7)  # a third, for any width to 64


cdef inline uint64_t row_of(uint64_t level, bint is_first, bint is_last) noexcept nogil:
    return WIDTHS * (4 * level + 2 * is_first + is_last)


cdef inline uint64_t first_listed(uint64_t count) noexcept nogil:
    """Where the steps of `count` members start, after those of each smaller count."""
    return count * (count - 1) // 2


cdef inline void list_steps(Step* step, uint64_t count) noexcept nogil:
    """The midpoints of a subset of `count` members, in the order of their codewords."""
    require(0 < count)
    require(count <= LONGEST_SHORT)
    cdef uint64_t level = floor_lg(count) + 1, reach, i, span
    cdef uint64_t half = <uint64_t>1 << SHARE_BITS - 1
    while level:
        level -= 1
        reach = i = <uint64_t>1 << level
        while i + reach <= count:
            step[0] = Step(i, i - reach, i + reach, row_of(level, i == reach, False), half)
            step, i = step + 1, i + 2 * reach
        if i <= count:  # only a midpoint next to the upper end can be off the middle
            span = count + 1 - (i - reach)
            step[0] = Step(
                i, i - reach, count + 1, row_of(level, i == reach, True),
                ((reach << SHARE_BITS) + span - 1) // span,
            )
            step += 1


cdef inline uint64_t centre_at(const Step* step, uint64_t bound) noexcept nogil:
    if bound >> 64 - SHARE_BITS:
        return expected(bound, floor_lg(step.at - step.left), step.right - step.at)
    # The share's rounding adds less than 2**-16 to the product, where a span is at most 1,025.
    return bound * step.share >> SHARE_BITS
