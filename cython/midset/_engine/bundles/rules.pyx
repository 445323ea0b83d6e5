"""A collection's table of rules, with shortcuts that decode its commonest codewords by lookup."""

from libc.stdint cimport uint16_t, uint64_t, uint8_t

from midset._codec.bits cimport Reader, reader_of
from midset._codec.finite cimport read_finite
from midset._engine.bundles.codeword cimport class_tree, read_any
from midset._engine.bundles.table cimport (
    BUNDLE_RULES, COLUMNS, CONTEXTS, COUNTS, DEEPEST, EXTRAS_ALONE, FARTHEST_BASE, LONGEST_SHORT,
    ROLES, SMALL, TOO_LONG, count_context, midpoint_context, unpacked,
)
from midset._engine.rules cimport Midpoint

from midset._format import constants, contexts, models

assert (CONTEXTS, COLUMNS, COUNTS) == (contexts.CONTEXTS, contexts.COLUMNS, contexts.COUNTS)
assert (LONGEST_SHORT, FARTHEST_BASE) == (constants.LONGEST_SHORT, constants.FARTHEST_BASE)
assert BUNDLE_RULES == models.BUNDLE_RULES

cdef uint16_t classes[57][4][256]
cdef bint has_classes = False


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


cdef const uint16_t* _classes() noexcept:
    global has_classes
    cdef uint64_t top, shift
    for top in range(0 if has_classes else 57):
        for shift in range(4):
            _fill(classes[top][shift], True, shift, top)
    has_classes = True
    return classes[0][0]


cdef class Rules:
    """The compiled form of a `midset._format.contexts.Table`. Only reading needs shortcuts."""

    def __cinit__(self, source, bint shortcuts):
        cdef Table* table = &self.table
        cdef bytes numbers = source.rules
        cdef uint64_t context, role, row, width, bound
        if len(numbers) != CONTEXTS or max(numbers) >= BUNDLE_RULES:
            raise ValueError("not a table of rules")
        table.largest, table.most_extras = source.largest, min(source.largest + 1, LONGEST_SHORT)
        for context in range(CONTEXTS):
            table.rules[context] = unpacked(numbers[context])
        if not shortcuts:
            return
        table.classes = _classes()
        for role in range(ROLES):
            for row in range(4 * DEEPEST):
                for width in range(64):
                    bound = <uint64_t>1 << width
                    context = midpoint_context(role, row >> 2, row >> 1 & 1, row & 1, bound)
                    table.midpoints[role][row][width] = table.rules[context]
        for row in range(EXTRAS_ALONE):
            for bound in range(SMALL):
                _fill(table.small[row][bound], False, table.rules[count_context(row, bound)], bound)
        bound = table.most_extras
        for row in range(EXTRAS_ALONE, COUNTS):
            context = count_context(row, bound)
            _fill(table.extras[row - EXTRAS_ALONE], False, table.rules[context], bound)
