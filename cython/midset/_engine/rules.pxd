# Rules for any 64-bit bound, on the branching form of the finite-universe code.
#
# This is the twin of midset/_coder/rules.py. The kernel has a faster form for the common
# case, and comes here for the rest.

from libc.stdint cimport uint64_t, uint8_t

from midset._codec.bits cimport Reader, Writer, bit_length
from midset._codec.codes cimport balanced_length, read_balanced, write_balanced
from midset._codec.finite cimport Code, Tree, finite_length, read_finite, tree_of, write_finite


cdef enum:
    CENTRE = 0
    EDGES = 1
    LOW = 2
    HIGH = 3
    FOLDS = 4
    LINEAR_SCALES = 8
    SCALES = 12
    RULES = 48
    LEVELS = 64


cdef struct Rule:
    unsigned int fold
    unsigned int scale


cdef struct Model:
    uint8_t rules[LEVELS]


cdef inline Rule rule_at(const Model* model, uint64_t level) noexcept nogil:
    return Rule(model.rules[level] // SCALES, model.rules[level] % SCALES)


cdef struct Midpoint:
    uint64_t bound
    uint64_t centre


cdef inline uint64_t expected(uint64_t bound, uint64_t level, uint64_t right) noexcept nogil:
    """bound * left // (left + right) for left = 2**level, with no product that could overflow."""
    cdef uint64_t span = (<uint64_t>1 << level) + right
    if not bound >> (63 - level):
        return (bound << level) // span
    cdef uint64_t quotient = bound // span, rest = bound % span, carry
    for _ in range(level):
        carry = 2 * rest >= span
        quotient, rest = 2 * quotient + carry, 2 * rest - carry * span
    return quotient


cdef inline uint64_t fold(unsigned int kind, Midpoint at, uint64_t offset) noexcept nogil:
    cdef uint64_t room = min(at.centre, at.bound - at.centre), other = at.bound - offset
    cdef uint64_t distance = max(offset, at.centre) - min(offset, at.centre)
    if kind == CENTRE:
        return 2 * distance - (offset > at.centre) if distance <= room else room + distance
    if kind == EDGES:
        return 2 * offset if offset <= other else 2 * other + 1
    return other if kind == HIGH else offset


cdef inline uint64_t unfold(unsigned int kind, Midpoint at, uint64_t place) noexcept nogil:
    cdef uint64_t above = at.bound - at.centre, half = place >> 1
    if kind == CENTRE:
        if place <= 2 * min(at.centre, above):
            return at.centre + half + 1 if place & 1 else at.centre - half
        return place if at.centre <= above else at.bound - place
    if kind == EDGES:
        return at.bound - half if place & 1 else half
    return at.bound - place if kind == HIGH else place


cdef inline uint64_t _shifted(uint64_t bound, uint64_t halvings) noexcept nogil:
    """(bound + 1) >> (halvings + 1), the start of a class of the log scale."""
    return ((bound >> 1) + (bound & 1)) >> halvings if halvings < 64 else 0


cdef inline uint64_t _class_bound(uint64_t bound, uint64_t halvings) noexcept nogil:
    """The last place in a class, counted from its start."""
    return (_shifted(bound, halvings - 1) - 1 if halvings else bound) - _shifted(bound, halvings)


cdef inline uint64_t _class_of(uint64_t bound, uint64_t place) noexcept nogil:
    cdef uint64_t top = bit_length(_shifted(bound, 0))
    cdef uint64_t halvings = top - min(bit_length(place), top)
    return halvings + (place < _shifted(bound, halvings))


cdef inline Tree _tree(unsigned int scale, uint64_t bound) noexcept nogil:
    cdef uint64_t shift = scale - LINEAR_SCALES, k = scale + 1, m
    if scale < LINEAR_SCALES:
        shift = max(bit_length(bound), k) - k
    else:
        bound = bit_length(_shifted(bound, 0))
    m = <uint64_t>1 << shift
    return tree_of(Code(m, m + (m >> 1)), bound)


cdef inline uint64_t offset_length(Rule rule, Midpoint at, uint64_t offset) noexcept nogil:
    cdef uint64_t place = fold(rule.fold, at, offset), halvings
    if rule.scale < LINEAR_SCALES:
        return finite_length(_tree(rule.scale, at.bound), place)
    halvings = _class_of(at.bound, place)
    return finite_length(_tree(rule.scale, at.bound), halvings) + balanced_length(
        place - _shifted(at.bound, halvings), _class_bound(at.bound, halvings)
    )


cdef inline void write_offset(
    Writer* writer, Rule rule, Midpoint at, uint64_t offset
) noexcept nogil:
    cdef uint64_t place = fold(rule.fold, at, offset), halvings
    if rule.scale < LINEAR_SCALES:
        write_finite(writer, _tree(rule.scale, at.bound), place)
        return
    halvings = _class_of(at.bound, place)
    write_finite(writer, _tree(rule.scale, at.bound), halvings)
    write_balanced(writer, place - _shifted(at.bound, halvings), _class_bound(at.bound, halvings))


cdef inline uint64_t read_offset(Reader* reader, Rule rule, Midpoint at) noexcept nogil:
    cdef uint64_t code = read_finite(reader, _tree(rule.scale, at.bound))
    if rule.scale >= LINEAR_SCALES:
        code = _shifted(at.bound, code) + read_balanced(reader, _class_bound(at.bound, code))
    return unfold(rule.fold, at, code)
