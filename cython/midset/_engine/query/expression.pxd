# Arranges the terms of one operation on many stored sets.

from libc.stdint cimport UINT32_MAX, UINT64_MAX, uint64_t
from libc.stdlib cimport free, qsort

from midset._engine.decoder.pages cimport read_members
from midset._engine.decoder.record cimport Record
from midset._engine.decoder.stored cimport Stored
from midset._engine.memory cimport allocate_zeros
from midset._engine.query.operand cimport Term, pieces_in
from midset._engine.query.pieces cimport free_workspace
from midset._engine.query.terms cimport COMMON, EITHER, FIRST_ONLY, STORED
from midset._engine.shapes cimport GROUP, Array

cdef enum:
    # Among more sets than FEW, each decodes about SHARE pieces at a time, however long its blocks.
    FEW = 8
    SHARE = 4096
    WORTH_LINING_UP = 256  # pieces in a set, on average


cdef struct Expression:
    Term* terms  # the stored sets, then the operations, of which the last is the result
    uint64_t sets
    uint64_t count
    uint64_t origin
    uint64_t largest  # no member is above it


cdef inline int take_operands(Expression* whole, tuple sets) except -1:
    """Give a zeroed expression a term for each of the sets, and room for as many again.

    The sets must outlive it. Free it even if this fails.
    """
    cdef Stored each
    whole.terms = <Term*>allocate_zeros(2 * len(sets), sizeof(Term))
    for each in sets:
        if each is None or (each.record.count and not each.record.slope):
            raise TypeError("only sets can be combined")
        whole.terms[whole.sets].record = &each.record
        whole.count = whole.sets = whole.sets + 1
    return 0


cdef inline void free_expression(Expression* whole) noexcept nogil:
    cdef uint64_t i
    for i in range(whole.count):
        free_workspace(&whole.terms[i].space)
    free(whole.terms)


cdef inline int _by_pieces(const void* a, const void* b) noexcept nogil:
    cdef uint64_t first = pieces_in((<const Term*>a).record)
    cdef uint64_t second = pieces_in((<const Term*>b).record)
    return (first > second) - (first < second)


cdef inline int _by_lowest(const void* a, const void* b) noexcept nogil:
    cdef uint64_t first = (<const Term*>a).lowest, second = (<const Term*>b).lowest
    return (first > second) - (first < second)


cdef inline int _order_by_lowest(Term* terms, uint64_t count) except -1 nogil:
    """Put the operands of a union in the order of their first members, where that can pay."""
    cdef uint64_t pieces = 0, i
    for i in range(count):
        pieces += pieces_in(terms[i].record)
    if count > FEW and pieces >= WORTH_LINING_UP * count:
        for i in range(count):
            if terms[i].record.count:
                read_members(terms[i].record, 0, 1, Array(&terms[i].lowest, True))
                terms[i].lowest -= terms[i].origin
        qsort(terms, count, sizeof(Term), _by_lowest)
    return 0


cdef inline Term* _term(Expression* whole, int operation, Term* first, Term* second) noexcept nogil:
    """For a union, `second` is the last of the operands."""
    cdef Term* term = whole.terms + whole.count
    term.operation, term.first, term.second = operation, first, second
    term.pieces.wide = first.pieces.wide  # which is read even if it never has any
    whole.count += 1
    return term


cdef inline int arrange(Expression* whole, int operation) except -1 nogil:
    """Add the operations to the operands."""
    cdef Term* result = whole.terms
    cdef Term* other = result + 1
    cdef Term* end = result + whole.sets
    cdef Term* small = other
    _choose_width(whole)
    if operation == COMMON:
        qsort(result, whole.sets, sizeof(Term), _by_pieces)
    elif operation == FIRST_ONLY:
        # A sieve costs a pass over what is left of the first set, so the smaller sets share one.
        qsort(other, whole.sets - 1, sizeof(Term), _by_pieces)
        while small < end and pieces_in(small.record) < result.record.count:
            small += 1
        if small - other > 1:
            _order_by_lowest(other, small - other)
            result = _term(whole, FIRST_ONLY, result, _term(whole, EITHER, other, small - 1))
            other = small
    else:
        _order_by_lowest(result, whole.sets)
        _term(whole, operation, result, end - 1)
        return 0
    while other < end:
        result = _term(whole, operation, result, other)
        other += 1
    return 0


cdef inline void _choose_width(Expression* whole) noexcept nogil:
    cdef uint64_t least = UINT64_MAX, most_members = 0, i
    cdef const Record* record
    for i in range(whole.sets):
        record = whole.terms[i].record
        if record.count:
            least = min(least, 0 if record.skip else record.heights.low)
            whole.largest = max(whole.largest, record.largest)
            most_members = max(most_members, record.count)
    whole.origin = least if whole.largest > UINT32_MAX else 0
    # Ranks pass through the same arrays, and the universe's ends have ranks too.
    cdef bint wide = whole.largest - whole.origin > UINT32_MAX or most_members + 2 > UINT32_MAX
    for i in range(whole.sets):
        whole.terms[i].origin, whole.terms[i].pieces.wide = whole.origin, wide


cdef inline void restart(Expression* whole, bint to_the_end) noexcept nogil:
    """Go to the start. Unless the result is wanted `to_the_end`, little is decoded at first."""
    cdef Term* term
    cdef uint64_t i
    for i in range(whole.count):
        term = whole.terms + i
        term.pieces.firsts = term.pieces.lasts = term  # C allows no sums on NULL, even of 0
        term.pieces.count, term.next_block, term.finished = 0, 0, False
        term.oldest = term.unopened = term.first
        if term.operation == STORED:
            term.finished = term.record.count == 0
            term.most_ahead = GROUP
            if whole.sets > FEW:
                term.most_ahead = min(max(SHARE >> term.record.shift, 1), GROUP)
            term.ahead = term.most_ahead if to_the_end else 1
