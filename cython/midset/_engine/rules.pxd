# Rules for any 64-bit bound, on the branching form of the finite-universe code.
#
# This is the twin of midset/_coder/rules.py. The kernel has a faster form for the common
# case, and comes here for the rest.

from libc.stdint cimport uint64_t, uint8_t

from midset._codec.bits cimport Reader, Writer, bit_length, low_mask
from midset._codec.codes cimport balanced_length, read_balanced, write_balanced
from midset._codec.finite cimport Code, Tree, finite_length, read_finite, tree_of, write_finite


cdef enum:
    CENTRE = 0
    EDGES = 1
    LOW = 2
    HIGH = 3
    FOLDS = 4
    LINEAR_SCALES = 8  # the four log scales follow them
    SCALES = 12  # of a model. The four power scales follow them, and occur only in bundles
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


# The log and the power scales write the number of a class, and then a place within that class.
# Log classes halve from the top of the range down, and power classes double from its bottom up.

cdef inline uint64_t doublings(uint64_t place) noexcept nogil:
    """lg(place + 1), rounded down, with no sum that could overflow: the place's power class."""
    return bit_length((place >> 1) + (place & 1))


cdef inline uint64_t _class_start(
    unsigned int scale, uint64_t bound, uint64_t number
) noexcept nogil:
    if scale >= SCALES:
        return low_mask(number)
    # (bound + 1) >> (number + 1), where neither the sum nor the shift can be too large.
    return ((bound >> 1) + (bound & 1)) >> number if number < 64 else 0


cdef inline uint64_t _class_bound(
    unsigned int scale, uint64_t bound, uint64_t number
) noexcept nogil:
    """The last place in a class, counted from its start."""
    cdef uint64_t start = _class_start(scale, bound, number)
    if scale >= SCALES:
        return min(start, bound - start)
    return (_class_start(scale, bound, number - 1) - 1 if number else bound) - start


cdef inline uint64_t _class_of(unsigned int scale, uint64_t bound, uint64_t place) noexcept nogil:
    if scale >= SCALES:
        return doublings(place)
    cdef uint64_t top = doublings(bound), halvings = top - min(bit_length(place), top)
    return halvings + (place < _class_start(scale, bound, halvings))


cdef inline Tree class_tree(uint64_t shift, uint64_t top) noexcept nogil:
    """The code with m = 2**shift, for the values up to `top`."""
    cdef uint64_t m = <uint64_t>1 << shift
    return tree_of(Code(m, m + (m >> 1)), top)


cdef inline Tree _tree(unsigned int scale, uint64_t bound) noexcept nogil:
    cdef uint64_t shift = scale % 4, k = scale + 1
    if scale < LINEAR_SCALES:
        shift = max(bit_length(bound), k) - k
    else:
        bound = doublings(bound)
    return class_tree(shift, bound)


cdef inline uint64_t offset_length(Rule rule, Midpoint at, uint64_t offset) noexcept nogil:
    cdef uint64_t place = fold(rule.fold, at, offset), number
    if rule.scale < LINEAR_SCALES:
        return finite_length(_tree(rule.scale, at.bound), place)
    number = _class_of(rule.scale, at.bound, place)
    place -= _class_start(rule.scale, at.bound, number)
    return finite_length(_tree(rule.scale, at.bound), number) + balanced_length(
        place, _class_bound(rule.scale, at.bound, number)
    )


cdef inline void write_offset(
    Writer* writer, Rule rule, Midpoint at, uint64_t offset
) noexcept nogil:
    cdef uint64_t place = fold(rule.fold, at, offset), number
    if rule.scale < LINEAR_SCALES:
        write_finite(writer, _tree(rule.scale, at.bound), place)
        return
    number = _class_of(rule.scale, at.bound, place)
    place -= _class_start(rule.scale, at.bound, number)
    write_finite(writer, _tree(rule.scale, at.bound), number)
    write_balanced(writer, place, _class_bound(rule.scale, at.bound, number))


cdef inline uint64_t read_offset(Reader* reader, Rule rule, Midpoint at) noexcept nogil:
    cdef uint64_t code = read_finite(reader, _tree(rule.scale, at.bound)), within
    if rule.scale >= LINEAR_SCALES:
        within = read_balanced(reader, _class_bound(rule.scale, at.bound, code))
        code = _class_start(rule.scale, at.bound, code) + within
    return unfold(rule.fold, at, code)
