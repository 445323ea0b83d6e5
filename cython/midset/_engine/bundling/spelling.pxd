# Spells one codeword of a bundle as bits in a word, with few branches that depend on the data.

from libc.stdint cimport uint16_t, uint64_t, uint8_t

from midset._codec.bits cimport WORD_BITS, Writer, floor_lg, require
from midset._engine.bundles.table cimport CONTEXTS, COUNTS, LONGEST_SHORT, ROLES, midpoint_context
from midset._engine.kernel.codeword cimport fold, make_linear
from midset._engine.rules cimport FOLDS, LINEAR_SCALES, SCALES


cdef enum:
    ROWS = 32  # of contexts, for each role
    FEW = 32  # a count under a lower bound is spelled only once
    ROUTED = 64  # so is the route through a subset of fewer members


cdef struct Spelling:
    uint64_t bits  # of no use if there are more than WORD_BITS
    uint64_t length


cdef struct Visit:
    # One midpoint of a subset, as indices: its own, and those of its neighbours.
    uint16_t at
    uint16_t left
    uint16_t right
    uint8_t row  # among those of its role
    uint8_t is_uneven  # the right neighbour is the nearer


cdef struct Speller:
    # A RuleTable, for one thread to write by. Its rules are unpacked.
    uint64_t largest
    uint64_t reach
    uint8_t rules[CONTEXTS]
    uint8_t midpoint_rules[ROLES][ROWS][64]  # by lg bound
    Spelling counts[COUNTS][LONGEST_SHORT + 1]  # those met so far; the others have no length


# The log and power scales start with a class. By lg(bound + 1), scale - 8, and halvings.
cdef Spelling class_spellings[WORD_BITS + 1][8][64]
cdef Visit routes[ROUTED][ROUTED]  # by the number of members

cdef Speller* new_speller(table) except NULL
cdef void plan_route(Visit* route, uint64_t count) noexcept nogil
cdef uint64_t centre_at(Visit visit, uint64_t bound) noexcept nogil
cdef uint64_t fold_anywhere(
    uint64_t rule, Visit visit, uint64_t bound, uint64_t offset
) noexcept nogil
cdef Writer write_long(Writer writer, uint64_t rule, uint64_t bound, uint64_t place) noexcept nogil


cdef inline uint64_t row_context(uint64_t role, uint64_t row, uint64_t bound) noexcept nogil:
    return midpoint_context(role, row // 4, row // 2 % 2, row % 2, bound)


cdef inline uint64_t fold_halfway(uint64_t kind, uint64_t bound, uint64_t offset) noexcept nogil:
    """`fold` for a centre of bound / 2. Working out all four is quicker than asking which."""
    cdef uint64_t places[FOLDS]
    cdef uint64_t each
    for each in range(FOLDS):
        places[each] = fold(each, offset, bound)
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
