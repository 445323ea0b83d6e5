"""Fits the table of rules: adds up what each rule would spend in each context, and chooses.

Working out 64 lengths for each codeword would take longer than all the writing. They are looked
up instead, by the first few bits of the bound and of the place, and so are not always exact.
"""

from libc.stdlib cimport free
from libc.string cimport memset

from midset._codec.bits cimport WORD_BITS, bit_length, floor_lg, low_mask
from midset._engine.bundling.spelling cimport spell
from midset._engine.bundles.table cimport LONGEST_SHORT, unpacked
from midset._engine.memory cimport allocate
from midset._engine.rules cimport FOLDS, fold

from functools import lru_cache


cdef enum:
    CHANGE_BITS = 13  # about what the catalogue spends on a context that has a rule of its own
    WIDEST = WORD_BITS - 1  # wider codewords are scaled down to this many bits
    PRECISION = 3  # a grade stands for the numbers that agree in so many bits after their first


cdef inline uint64_t _grade(uint64_t number) noexcept nogil:
    """Like a floating-point number: the count of bits that are dropped, then those that stay."""
    # Counted from 1, the classes of a power scale start where grades do.
    cdef uint64_t dropped = floor_lg((number + 1) >> PRECISION | 1)
    return (dropped << PRECISION) + ((number + 1) >> dropped) - 1


cdef inline uint64_t _middle_of(uint64_t grade) noexcept nogil:
    cdef uint64_t dropped = max((grade + 1) >> PRECISION, <uint64_t>1) - 1
    return ((grade + 1 - (dropped << PRECISION)) << dropped) - 1 + (low_mask(dropped) >> 1)


cdef inline uint64_t _row_start(uint64_t grade) noexcept nogil:
    """A bound's row has lengths for each grade up to its own, and then for the bound itself."""
    return grade * (grade + 3) // 2


cdef class LengthTable:
    """The length of a codeword on each scale, for bounds of up to `width` bits."""

    def __cinit__(self, uint64_t width):
        cdef uint64_t grades = _grade(low_mask(width)) + 1, row, column, scale, bound, place
        self.lengths = <Lengths*>allocate(_row_start(grades), sizeof(Lengths))
        for row in range(grades):
            bound = _middle_of(row)
            for column in range(row + 2):
                place = min(_middle_of(column), bound - (0 < bound and column <= row))
                for scale in range(BUNDLE_SCALES):
                    self.lengths[_row_start(row) + column].by_scale[scale] = min(
                        spell(scale, bound, place).length, <uint64_t>255
                    )

    def __dealloc__(self):
        free(self.lengths)


cdef object length_table = lru_cache(2)(LengthTable)


cdef void add_codeword(Tally* tally, uint64_t context, Midpoint at, uint64_t offset) noexcept nogil:
    cdef uint64_t excess = bit_length(at.bound >> WIDEST), kind, place, scale
    cdef uint64_t bound = at.bound >> excess, row = _grade(bound)
    cdef Lengths lengths
    if not tally.seen[context]:
        tally.seen[context] = True
        memset(tally.bits[context], 0, sizeof(tally.bits[0]))
    for kind in range(FOLDS):
        place = fold(kind, Midpoint(bound, at.centre >> excess), offset >> excess)
        lengths = tally.lengths[_row_start(row) + _grade(place) + (place == bound)]
        for scale in range(BUNDLE_SCALES):
            tally.bits[context][BUNDLE_SCALES * kind + scale] += lengths.by_scale[scale]


cdef class RuleTally:
    """A tally for one thread, of a few million codewords at most, of members up to `largest`."""

    def __cinit__(self, uint64_t largest):
        self.table = length_table(min(bit_length(largest | LONGEST_SHORT), <uint64_t>WIDEST))
        self.tally.lengths, self.tally.seen = self.table.lengths, self.seen
        self.tally.bits = <uint32_t (*)[BUNDLE_RULES]>allocate(CONTEXTS, sizeof(self.tally.bits[0]))

    def __dealloc__(self):
        free(self.tally.bits)


cdef bint _costs(list tallies, uint64_t context, uint64_t* costs) except -1:
    """The bits of each rule, by its number, if any tally has seen the context."""
    cdef bint seen = False
    cdef RuleTally each
    cdef uint8_t rule
    for each in tallies:
        if each.tally.seen[context]:
            for rule in range(BUNDLE_RULES):
                costs[rule] = seen * costs[rule] + each.tally.bits[context][unpacked(rule)]
            seen = True
    return seen


def fit_rules(list tallies not None, uint8_t first):
    """The cheapest rules for all the contexts, and the bits that they would take.

    The table is stored as its changes from one context to the next, starting from the rule
    `first`. So this is a shortest path, on which each change has a price.
    """
    cdef uint64_t totals[BUNDLE_RULES]
    cdef uint64_t costs[BUNDLE_RULES]
    cdef uint64_t changed[CONTEXTS]  # a bit for each rule that is best reached by a change here
    cdef uint8_t before[CONTEXTS]  # the rule from which it is
    cdef uint8_t rules[CONTEXTS]
    cdef uint64_t context, rule, best = first, switch
    for rule in range(BUNDLE_RULES):
        totals[rule], costs[rule] = CHANGE_BITS + 1 if rule != first else 0, 0
    for context in range(CONTEXTS):
        changed[context], before[context], switch = 0, best, totals[best] + CHANGE_BITS
        if _costs(tallies, context, costs):
            for rule in range(BUNDLE_RULES):
                changed[context] |= <uint64_t>(switch < totals[rule]) << rule
                totals[rule] = min(totals[rule], switch) + costs[rule]
            for rule in range(BUNDLE_RULES):
                best = rule if totals[rule] < totals[best] else best
    bits = totals[best]
    for context in range(CONTEXTS):
        rules[CONTEXTS - 1 - context] = best
        if changed[CONTEXTS - 1 - context] >> best & 1:
            best = before[CONTEXTS - 1 - context]
    return rules[:CONTEXTS], bits
