"""The tables that bundles are written by, and the rare cases, which are kept out of line."""

from midset._codec.bits cimport counter_in
from midset._codec.finite cimport write_finite
from midset._engine.bundles.table cimport rule_of, unpacked
from midset._engine.memory cimport allocate_zeros
from midset._engine.rules cimport (
    LOW, Midpoint, Rule, class_tree, expected, fold as fold_at, write_offset,
)


cdef Speller* new_speller(table) except NULL:
    """From a RuleTable. The caller frees it."""
    cdef bytes rules = table.rules
    cdef uint64_t largest = table.largest, reach = table.reach, size = len(rules)
    cdef uint64_t context, role, row, top
    require(size == CONTEXTS)
    cdef Speller* speller = <Speller*>allocate_zeros(1, sizeof(Speller))
    speller.largest, speller.reach = largest, reach
    for context in range(CONTEXTS):
        speller.rules[context] = unpacked(rules[context])
    for role in range(ROLES):
        for row in range(ROWS):
            for top in range(floor_lg(largest | LONGEST_SHORT) + 1):
                context = row_context(role, row, <uint64_t>1 << top)
                speller.midpoint_rules[role][row][top] = speller.rules[context]
    return speller


cdef void plan_route(Visit* route, uint64_t count) noexcept nogil:
    """The midpoints of a subset of `count` members, in the order of their codewords."""
    require(count > 0)
    cdef uint64_t level = floor_lg(count) + 1, half, i, right, row
    while level:
        level -= 1
        half = i = <uint64_t>1 << level
        while i <= count:
            right = min(i + half, count + 1)
            row = 4 * min(level, <uint64_t>7) + 2 * (i == half) + (right > count)
            route[0] = Visit(i, i - half, right, row, right < i + half)
            route, i = route + 1, i + 2 * half


cdef uint64_t centre_at(Visit visit, uint64_t bound) noexcept nogil:
    return expected(bound, floor_lg(visit.at - visit.left), visit.right - visit.at)


cdef uint64_t fold_anywhere(
    uint64_t rule, Visit visit, uint64_t bound, uint64_t offset
) noexcept nogil:
    return fold_at(rule >> 4, Midpoint(bound, centre_at(visit, bound)), offset)


cdef Writer write_long(Writer writer, uint64_t rule, uint64_t bound, uint64_t place) noexcept nogil:
    """Any codeword. The writer comes by value, so that the caller's can stay in registers."""
    write_offset(&writer, Rule(LOW, rule_of(rule).scale), Midpoint(bound, 0), place)
    return writer


cdef void _fill_tables() noexcept:
    cdef uint64_t top, shift, number, spare, count
    cdef Writer trial
    cdef Spelling word
    for top in range(WORD_BITS + 1):
        for shift in range(4):
            for number in range(top + 1):
                trial = counter_in(&spare)
                write_finite(&trial, class_tree(shift, top), number)
                word = Spelling(trial.recent, trial.position)
                # A log scale numbers its classes from the top, and a power scale from the bottom.
                class_spellings[top][shift][number] = word
                class_spellings[top][4 + shift][top - number] = word
    for count in range(1, ROUTED):
        plan_route(routes[count], count)


_fill_tables()
