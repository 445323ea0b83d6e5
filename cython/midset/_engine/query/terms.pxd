# Works out the terms of an expression, a stretch of the number line at a time.
#
# A stretch ends where the first operand runs out of decoded pieces. A union takes any number of
# stored sets at once. An intersection or a difference is a chain of sieves, in which each takes
# what the one before has left, and decodes its own set only where that has members.

from libc.stdint cimport UINT64_MAX, uint64_t

from midset._engine.query.intersect cimport intersect, subtract
from midset._engine.query.operand cimport Term, blocks_ahead, blocks_wanted, decode_blocks, skip_to
from midset._engine.query.pieces cimport (
    Workspace, drop_below, drop_through, end_of, first_of, free_buffer, part_of, reserve, set_last,
    up_to,
)
from midset._engine.query.unite cimport unite
from midset._engine.shapes cimport Pieces

cdef enum:
    STORED = 0
    COMMON = 1
    EITHER = 2
    FIRST_ONLY = 3
    ONE_ONLY = 4


cdef inline bint _is_ready(const Term* term) noexcept nogil:
    return term.pieces.count or term.finished


cdef inline bint _is_sieve(const Term* term) noexcept nogil:
    return term.operation == COMMON or term.operation == FIRST_ONLY


cdef inline bint next_stretch(Term* result) except -1 nogil:
    """Replace the term's pieces with the next. Returns whether there are any."""
    cdef Term* term = result
    result.pieces.count = 0
    if not _is_sieve(result):
        return _replenish(result, NULL)
    # A chain can be too long for recursion. Its sieves lie side by side, in order.
    while not _is_ready(result):
        if _is_ready(term):
            term += 1
        elif _is_sieve(term.first) and not _is_ready(term.first):
            term = term.first
        else:
            _sift(term)
    return result.pieces.count != 0


cdef inline bint _replenish(Term* term, const Term* guide) except -1 nogil:
    """Give a term pieces, if it has any left. They matter only where a guide has members."""
    if guide and not guide.pieces.count:
        guide = NULL
    while not _is_ready(term):
        if term.operation != STORED:
            _gather(term, guide)
        elif guide:
            skip_to(term, first_of(guide.pieces, 0))
            decode_blocks(term, blocks_wanted(term, guide))
        else:
            decode_blocks(term, blocks_ahead(term))
    return term.pieces.count != 0


cdef inline int _sift(Term* term) except -1 nogil:
    cdef Term* a = term.first
    cdef Term* b = term.second
    cdef bint common = term.operation == COMMON
    cdef uint64_t last
    if not _replenish(a, b if common else NULL) or (not _replenish(b, a) and common):
        term.finished = True
        return 0
    drop_below(&b.pieces, first_of(a.pieces, 0))
    if not _is_ready(b) or (common and not b.pieces.count):
        return 0
    last = end_of(a.pieces)
    if common or not b.finished:
        last = min(last, end_of(b.pieces))
    if common:
        drop_below(&a.pieces, first_of(b.pieces, 0))
        intersect(up_to(a.pieces, last), up_to(b.pieces, last), &term.space, &term.pieces)
    else:
        subtract(up_to(a.pieces, last), up_to(b.pieces, last), last, &term.space, &term.pieces)
    drop_through(&a.pieces, last)
    drop_through(&b.pieces, last)
    term.finished = (a.finished and not a.pieces.count) or (
        common and b.finished and not b.pieces.count
    )
    return 0


cdef inline uint64_t _top_up(Term* term, const Term* guide) except? 0 nogil:
    """Returns how far a stored set is decoded. With half a group or more, stretches stay long."""
    if term.finished:
        return UINT64_MAX
    if guide:
        skip_to(term, first_of(guide.pieces, 0))
    if 2 * term.pieces.count <= term.ahead << term.record.shift:
        decode_blocks(term, blocks_ahead(term))
    return UINT64_MAX if term.finished else end_of(term.pieces)


cdef inline uint64_t _plan_stretch(Term* term, const Term* guide) except? 0 nogil:
    """Decode a union's operands as far as its next stretch goes, and return its last value."""
    cdef uint64_t last = UINT64_MAX, reach = 0
    cdef Term* each = term.oldest
    while each <= term.second:
        # A set that starts after all that is decoded can wait. So shards take turns.
        if each >= term.unopened and each > term.oldest and each.lowest > reach:
            last = min(last, each.lowest - 1)
            break
        last = min(last, _top_up(each, guide))
        if each.pieces.count:
            reach = max(reach, end_of(each.pieces))
        each += 1
    term.unopened = each
    return last


cdef inline int _gather(Term* term, const Term* guide) except -1 nogil:
    cdef uint64_t last = _plan_stretch(term, guide), count = 0, i
    cdef uint64_t operands = term.unopened - term.oldest
    cdef Pieces* lists = <Pieces*>reserve(&term.space.lists, operands * sizeof(Pieces))
    for i in range(operands):
        lists[count] = _lend(term.oldest + i, last)
        count += lists[count].count != 0
    if count == 2 and term.operation == ONE_ONLY:
        _one_only(lists, &term.space, &term.pieces)
    elif count:
        unite(lists, count, &term.space, &term.pieces)
    for i in range(operands):
        _take_back(term.oldest + i, last)
    while term.oldest < term.unopened and term.oldest.finished and not term.oldest.pieces.count:
        free_buffer(&term.oldest.space.result)
        term.oldest += 1
    term.finished = last == UINT64_MAX
    return 0


cdef inline Pieces _lend(Term* term, uint64_t last) noexcept nogil:
    """The members up to `last`. A run that goes on past it is cut short until `_take_back`."""
    cdef Pieces lent = up_to(term.pieces, last)
    term.lent = lent.count
    if lent.count:
        term.uncut = end_of(lent)
        set_last(lent, lent.count - 1, min(term.uncut, last))
    return lent


cdef inline void _take_back(Term* term, uint64_t last) noexcept nogil:
    if term.lent:
        set_last(term.pieces, term.lent - 1, term.uncut)
        term.pieces = part_of(term.pieces, term.lent - 1, term.pieces.count)
        drop_through(&term.pieces, last)


cdef inline int _one_only(Pieces* pair, Workspace* space, Pieces* out) except -1 nogil:
    cdef Pieces common, either
    intersect(pair[0], pair[1], space, &common)
    space.kept[0], space.result = space.result, space.kept[0]
    unite(pair, 2, space, &either)
    space.kept[1], space.result = space.result, space.kept[1]
    return subtract(either, common, end_of(either), space, out)
