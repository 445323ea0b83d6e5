"""Fits the table of rules: adds up what each rule would spend in each context, and chooses."""

from libc.stdint cimport uint8_t
from libc.stdlib cimport free
from libc.string cimport memset

from midset._codec.bits cimport bit_length, low_mask
from midset._codec.codes cimport balanced_length
from midset._codec.finite cimport finite_length
from midset._engine.bundles.codeword cimport class_tree, doublings
from midset._engine.bundles.table cimport unpacked
from midset._engine.memory cimport new_words
from midset._engine.rules cimport FOLDS, LINEAR_SCALES, SCALES, fold


cdef enum:
    CHANGE_BITS = 13  # about what the catalogue spends on a context that has a rule of its own
    SAMPLE_BITS = 60  # wider codewords are scaled down to this, which keeps bound + 1 in a word

cdef uint8_t class_bits[SAMPLE_BITS + 1][SAMPLE_BITS + 1][4]  # by top, class and lg m


cdef inline uint64_t _linear_bits(uint64_t place, uint64_t bound, uint64_t shift) noexcept nogil:
    """Within a bunch the length needs no tree, and most places are within one."""
    if (place >> shift) + 1 < bound >> shift:
        return (place >> shift) + 1 + shift
    return finite_length(class_tree(shift, bound), place)


cdef void add_codeword(Tally* tally, uint64_t context, Midpoint at, uint64_t offset) noexcept nogil:
    cdef uint64_t excess = bit_length(at.bound >> SAMPLE_BITS - 1)
    cdef uint64_t bound = at.bound >> excess, width = bit_length(bound), top = doublings(bound)
    cdef uint64_t kind, place, scale, halvings, number, start, in_half, in_double
    cdef uint32_t* bits = tally.bits[context]
    if not tally.seen[context]:
        tally.seen[context] = True
        memset(bits, 0, sizeof(tally.bits[0]))
    for kind in range(FOLDS):
        place = fold(kind, Midpoint(bound, at.centre >> excess), offset >> excess)
        for scale in range(LINEAR_SCALES):
            bits[scale] += _linear_bits(place, bound, width - min(scale + 1, width))
        halvings = top - min(bit_length(place), top)
        halvings += place < (bound + 1) >> 1 >> halvings
        start = (bound + 1) >> 1 >> halvings
        in_half = balanced_length(place - start, ((bound + 1) >> halvings) - start - 1)
        number = doublings(place)
        start = low_mask(number)
        in_double = balanced_length(place - start, min(start, bound - start))
        for scale in range(4):
            bits[LINEAR_SCALES + scale] += class_bits[top][halvings][scale] + in_half
            bits[SCALES + scale] += class_bits[top][number][scale] + in_double
        bits += 16


cdef class RuleTally:
    """A tally for one thread, of a few million codewords at most."""

    def __cinit__(self):
        cdef uint64_t top, number, shift
        for top in range(0 if class_bits[1][0][0] else SAMPLE_BITS + 1):
            for number in range(top + 1):
                for shift in range(4):
                    class_bits[top][number][shift] = finite_length(class_tree(shift, top), number)
        self.tally = <Tally*>new_words(sizeof(Tally) // 8 + 1)
        memset(self.tally.seen, 0, sizeof(self.tally.seen))

    def __dealloc__(self):
        free(self.tally)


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
