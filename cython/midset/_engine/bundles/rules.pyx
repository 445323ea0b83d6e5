"""A collection's table of rules, with shortcuts that decode its commonest codewords by lookup."""

from libc.stdint cimport uint16_t, uint64_t, uint8_t

from midset._codec.bits cimport WORD_BITS, Reader, bit_length, reader_of
from midset._codec.finite cimport read_finite
from midset._engine.bundles.codeword cimport class_tree, read_any
from midset._engine.bundles.table cimport (
    BUNDLE_RULES, COLUMNS, CONTEXTS, COUNTS, DEEPEST, EXTRAS_ALONE, FARTHEST_BASE, LISTED,
    LONGEST_SHORT, ROLES, SMALL, TOO_LONG, Class, Step, count_context, list_steps, midpoint_context,
    unpacked,
)
from midset._engine.rules cimport Midpoint

from midset._format import constants, contexts, models

assert (CONTEXTS, COLUMNS, COUNTS) == (contexts.CONTEXTS, contexts.COLUMNS, contexts.COUNTS)
assert (LONGEST_SHORT, FARTHEST_BASE) == (constants.LONGEST_SHORT, constants.FARTHEST_BASE)
assert BUNDLE_RULES == models.BUNDLE_RULES

cdef Class classes[WORD_BITS + 1][8][256]
cdef uint64_t tops = 0  # how many of those have been filled in
cdef Step steps[LISTED * LISTED >> 1]
cdef uint64_t listed

for listed in range(1, LISTED):
    list_steps(steps + listed * (listed - 1) // 2, listed)


cdef void _fill(uint16_t* shortcut, bint is_class, uint8_t rule, uint64_t bound) noexcept:
    """Decode each byte as a count under a rule, or as a class under lg m = `rule`."""
    cdef uint8_t byte
    cdef uint64_t first = 0, stop, value, i
    cdef Reader reader
    while first < 256:
        byte, reader = first, reader_of(&byte, 1)
        if is_class:
            value = read_finite(&reader, class_tree(rule, bound))
        else:
            value = read_any(&reader, rule, Midpoint(bound, bound >> 1))
        stop = first + (256 >> min(reader.position, <uint64_t>8))
        for i in range(first, stop):
            shortcut[i] = value << 4 | reader.position if reader.position <= 8 else TOO_LONG
        first = stop


cdef const Class* _classes(uint64_t largest) noexcept:
    """Fill them in for every bound up to `largest`, and for those of counts and ranks."""
    global tops
    cdef uint16_t found[256]
    cdef uint64_t shift, byte, length
    while tops <= min(bit_length(largest | LONGEST_SHORT), <uint64_t>WORD_BITS):
        for shift in range(4):
            _fill(found, True, shift, tops)
            for byte in range(256):
                length = 64 if found[byte] == TOO_LONG else found[byte] & 15
                classes[tops][shift][byte] = Class(found[byte] >> 4, length)
                classes[tops][4 + shift][byte] = Class(tops - (found[byte] >> 4), length)
        tops += 1
    return classes[0][0]


cdef class Rules:
    """The compiled form of a `midset._format.contexts.RuleTable`. Only reading needs shortcuts."""

    def __cinit__(self, source, bint shortcuts):
        cdef ContextRules* table = &self.table
        cdef bytes numbers = source.rules
        cdef uint64_t context, role, row, width, bound
        if len(numbers) != CONTEXTS or max(numbers) >= BUNDLE_RULES:
            raise ValueError("not a table of rules")
        table.largest, table.most_extras = source.largest, min(source.largest + 1, LONGEST_SHORT)
        for context in range(CONTEXTS):
            table.rules[context] = unpacked(numbers[context])
        if not shortcuts:
            return
        table.classes, table.steps = _classes(table.largest), steps
        for role in range(ROLES):
            for row in range(4 * DEEPEST):
                for width in range(64):
                    bound = <uint64_t>1 << width
                    context = midpoint_context(role, row >> 2, row >> 1 & 1, row & 1, bound)
                    table.midpoints[role][row][63 - width] = table.rules[context]
        for row in range(EXTRAS_ALONE):
            for bound in range(SMALL):
                _fill(table.small[row][bound], False, table.rules[count_context(row, bound)], bound)
        bound = table.most_extras
        for row in range(EXTRAS_ALONE, COUNTS):
            context = count_context(row, bound)
            _fill(table.extras[row - EXTRAS_ALONE], False, table.rules[context], bound)
