"""A collection's table of rules, with shortcuts that decode its commonest codewords by lookup."""

from libc.stdint cimport uint64_t, uint8_t

from midset._codec.bits cimport WORD_BITS, Reader, reader_of
from midset._codec.finite cimport read_finite
from midset._engine.bundles.table cimport (
    BUNDLE_RULES, COLUMNS, CONTEXTS, COUNTS, DEEPEST, EXTRAS_ALONE, LISTED, LONGEST_SHORT, ROLES,
    SMALL, TOO_LONG, WIDTHS, ClassShortcut, ClassShortcuts, CountShortcut, Step, count_context,
    first_listed, list_steps, midpoint_context, row_of, rule_of, unpacked,
)
from midset._engine.rules cimport Midpoint, Rule, class_tree, read_offset

from midset._format import constants, contexts, models

assert (CONTEXTS, COLUMNS, COUNTS) == (contexts.CONTEXTS, contexts.COLUMNS, contexts.COUNTS)
assert (LONGEST_SHORT, BUNDLE_RULES) == (constants.LONGEST_SHORT, models.BUNDLE_RULES)

# Every table shares these. They are filled in at import, and never change.
cdef ClassShortcuts classes[WORD_BITS + 1]
cdef Step steps[LISTED * LISTED >> 1]


cdef inline uint64_t _bytes_alike(uint64_t length) noexcept:
    """How many consecutive bytes start with one codeword."""
    return 256 >> min(length, <uint64_t>8)


cdef void _fill_classes(uint64_t top, uint64_t shift) noexcept:
    cdef uint8_t byte, number, length
    cdef uint64_t first = 0, i
    cdef Reader reader
    while first < 256:
        byte, reader = first, reader_of(&byte, 1)
        number = read_finite(&reader, class_tree(shift, top))
        length = reader.position if reader.position <= 8 else TOO_LONG
        for i in range(first, first + _bytes_alike(length)):
            classes[top].by_scale[shift][i] = ClassShortcut(number, length)
            classes[top].by_scale[4 + shift][i] = ClassShortcut(top - number, length)
        first += _bytes_alike(length)


cdef void _fill_counts(
    CountShortcut* shortcuts, const ContextRules* table, uint64_t row, uint64_t bound
) noexcept:
    cdef Rule rule = rule_of(table.rules[count_context(row, bound)])
    cdef uint8_t byte, length
    cdef uint64_t first = 0, count, i
    cdef Reader reader
    while first < 256:
        byte, reader = first, reader_of(&byte, 1)
        count = read_offset(&reader, rule, Midpoint(bound, bound >> 1))
        length = reader.position if reader.position <= 8 and count < 256 else TOO_LONG
        for i in range(first, first + _bytes_alike(reader.position)):
            shortcuts[i] = CountShortcut(<uint8_t>count, length)
        first += _bytes_alike(reader.position)


cdef void _fill_midpoints(ContextRules* table, uint64_t role, uint64_t level) noexcept:
    cdef uint64_t zeros, context
    cdef int first, last
    cdef uint8_t* rules
    for first in range(2):
        for last in range(2):
            rules = table.midpoints[role] + row_of(level, first, last)
            for zeros in range(WIDTHS):
                context = midpoint_context(role, level, first, last, ~<uint64_t>0 >> zeros)
                rules[zeros] = table.rules[context]


cdef void _fill_shared() noexcept:
    cdef uint64_t top, shift, count
    for top in range(WORD_BITS + 1):
        for shift in range(4):
            _fill_classes(top, shift)
    for count in range(1, LISTED):
        list_steps(steps + first_listed(count), count)


_fill_shared()


cdef class Rules:
    """The compiled form of a `midset._format.contexts.RuleTable`."""

    def __cinit__(self, source):
        cdef ContextRules* table = &self.table
        cdef bytes numbers = source.rules
        cdef uint64_t context, role, level, row, zeros, bound
        if len(numbers) != CONTEXTS or max(numbers) >= BUNDLE_RULES:
            raise ValueError("not a table of rules")
        table.largest, table.most_extras = source.largest, min(source.largest + 1, LONGEST_SHORT)
        table.reach, table.classes, table.steps = source.reach, classes, steps
        for context in range(CONTEXTS):
            table.rules[context] = unpacked(numbers[context])
        for role in range(ROLES):
            for level in range(DEEPEST):
                _fill_midpoints(table, role, level)
        for row in range(COUNTS):
            for zeros in range(WIDTHS):
                context = count_context(row, ~<uint64_t>0 >> zeros)
                table.counts[row][row_of(0, True, True) + zeros] = table.rules[context]
        for row in range(EXTRAS_ALONE):
            for bound in range(SMALL):
                _fill_counts(table.small[row][bound], table, row, bound)
        for row in range(EXTRAS_ALONE, COUNTS):
            _fill_counts(table.extras[row - EXTRAS_ALONE], table, row, table.most_extras)
