# Spells one codeword of a bundle as bits in a word, with few branches that depend on the data.

from libc.stdint cimport uint64_t

from midset._codec.bits cimport WORD_BITS, Writer, floor_lg, require
from midset._engine.bundles.table cimport COUNTS, LONGEST_SHORT, ContextRules, Step
from midset._engine.kernel.codeword cimport halfway_place, make_linear
from midset._engine.rules cimport FOLDS, LINEAR_SCALES, SCALES, Rule


cdef enum:
    FEW = 32  # a count under a lower bound is spelled only once


cdef struct Spelling:
    uint64_t bits  # of no use if there are more than WORD_BITS
    uint64_t length


cdef struct Speller:
    # A table of rules, for one thread to write by.
    const ContextRules* table
    Spelling counts[COUNTS][LONGEST_SHORT + 1]  # those met so far; the others have no length


# The log and power scales start with a class. By lg(bound + 1), scale - 8, and halvings.
cdef Spelling class_spellings[WORD_BITS + 1][8][64]

cdef uint64_t fold_anywhere(
    Rule rule, const Step* step, uint64_t bound, uint64_t offset
) noexcept nogil
cdef Writer write_long(Writer writer, Rule rule, uint64_t bound, uint64_t place) noexcept nogil


cdef inline uint64_t fold_halfway(uint64_t kind, uint64_t bound, uint64_t offset) noexcept nogil:
    """The place under any fold. Working out all four is quicker than asking which."""
    cdef uint64_t places[FOLDS]
    cdef uint64_t each
    for each in range(FOLDS):
        places[each] = halfway_place(each, offset, bound)
    return places[kind]


cdef inline Spelling spell(uint64_t scale, uint64_t bound, uint64_t place) noexcept nogil:
    """The scales from SCALES on are the power scales."""
    require(bound >> WORD_BITS == 0)
    require(place <= bound)
    cdef Spelling word
    if scale < LINEAR_SCALES:
        word.bits = make_linear(scale, place, bound, &word.length)
        return word
    # A class runs from half its end, rounded down, up to that end. The ends are the halvings of a
    # number: on a log scale that of the places, and on a power scale all the ones of its width.
    cdef uint64_t top = floor_lg(bound + 1), is_power = scale >= SCALES
    cdef uint64_t highest = (bound + 1) | ((is_power << top) - is_power)
    cdef uint64_t halvings = top - floor_lg(place | 1)
    halvings -= place >= highest >> halvings
    cdef uint64_t start = highest >> halvings >> 1
    cdef uint64_t size = min(highest >> halvings, bound + 1) - start
    # The place within the class is balanced. With 2**width above the size, even where that is a
    # power of two, the first 2**width - size places take a bit less than `width`.
    cdef uint64_t width = floor_lg(size) + 1, shorter = (<uint64_t>1 << width) - size
    place -= start
    width -= place < shorter
    place += shorter * (place >= shorter)
    word = class_spellings[top][scale - LINEAR_SCALES][halvings]
    return Spelling(word.bits << width | place, word.length + width)
