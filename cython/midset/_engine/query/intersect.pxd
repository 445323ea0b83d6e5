# The intersection and the difference of two lists of pieces, by whichever way suits them.
#
# | The lists                     | The way                                          |
# | One is far shorter            | It searches the other                            |
# | Both are single members       | Eight are compared with eight                    |
# | One is single members, dense  | They look themselves up in a bitmap of the other |
# | Otherwise                     | A merge with no branches, a piece at a time      |

from libc.stdint cimport uint32_t, uint64_t

from midset._engine.kernel.dispatch cimport kernel
from midset._engine.query.pieces cimport (
    Buffer, Workspace, append_pieces, clear_bitmap, end_of, first_of, is_single, last_of, lay_out,
    part_of, reaching, set_first, set_last, up_to,
)
from midset._engine.shapes cimport Bitmap, Pieces

cdef enum:
    # A search pays where one list is this many times as long as the other.
    LOPSIDED_MEMBERS = 32
    LOPSIDED_RUNS = 6

    # A bitmap pays up to so many bits for each member that is looked up in it.
    DENSE_AMONG_MEMBERS = 24
    DENSE_AMONG_RUNS = 512

    # Vectors compare members quicker than a bitmap does, up to this many for each of the others.
    EVEN = 4


cdef inline void _search_for_each(Pieces few, Pieces many, Pieces* out) noexcept nogil:
    cdef uint64_t i, j = 0, first, last, start
    for i in range(few.count):
        first, last = first_of(few, i), last_of(few, i)
        j = reaching(many, first, j)
        if j == many.count:
            return
        if first_of(many, j) > last:
            continue
        start = out.count
        if last_of(many, j) >= last:
            out.count += 1
            set_last(out[0], start, last)
        else:
            append_pieces(out, up_to(part_of(many, j, many.count), last))
            set_last(out[0], out.count - 1, min(end_of(out[0]), last))
        set_first(out[0], start, max(first_of(many, j), first))
        j += out.count - start - 1


cdef inline uint64_t _overlaps(Pieces a, Pieces b, Pieces out) noexcept nogil:
    cdef uint64_t i = 0, j = 0, count = 0, first, last, a_last, b_last
    b.wide = out.wide = a.wide  # so the compiler asks once, before the loop
    while i < a.count and j < b.count:
        a_last, b_last = last_of(a, i), last_of(b, j)
        first, last = max(first_of(a, i), first_of(b, j)), min(a_last, b_last)
        set_first(out, count, first)
        set_last(out, count, last)
        count += first <= last
        i += a_last <= b_last
        j += b_last <= a_last
    return count


cdef inline bint _filter(
    Pieces members, Pieces others, bint present, Buffer* bits, Pieces* out
) except -1 nogil:
    """Keep the members that are `present` among the others, or not, if vectors suit the lists."""
    if members.wide or not is_single(members) or members.count < 8:
        return False
    cdef bint single = is_single(others)
    cdef uint64_t first = min(first_of(members, 0), first_of(others, 0))
    cdef uint64_t last = max(end_of(members), end_of(others))
    cdef uint64_t dense = DENSE_AMONG_MEMBERS if single else DENSE_AMONG_RUNS
    cdef uint64_t lopsided = LOPSIDED_MEMBERS if single else LOPSIDED_RUNS
    cdef Bitmap bitmap
    if members.count > LOPSIDED_MEMBERS * others.count or others.count > lopsided * members.count:
        return False
    cdef bint even = single and kernel.octets_are_vectors and members.count <= EVEN * others.count
    if last - first <= dense * members.count and not even:
        clear_bitmap(&bitmap, bits, first, last)
        kernel.mark_pieces(bitmap, others)
        out.count = kernel.filter_by_bitmap(members, bitmap, present, <uint32_t*>out.firsts)
        return True
    if single:
        out.count = kernel.filter_by_members(members, others, present, <uint32_t*>out.firsts)
    return single


cdef inline int _intersect(
    Pieces a, Pieces b, Buffer* result, Buffer* bits, Pieces* out
) except -1 nogil:
    lay_out(out, result, a.count + b.count, a.wide, is_single(a) or is_single(b))
    if a.count > b.count:
        a, b = b, a
    if a.count == 0 or _filter(b, a, True, bits, out) or _filter(a, b, True, bits, out):
        return 0
    if b.count > LOPSIDED_RUNS * a.count:
        _search_for_each(a, b, out)
    else:
        out.count = _overlaps(a, b, out[0])
    return 0


cdef inline int intersect(Pieces a, Pieces b, Workspace* space, Pieces* out) except -1 nogil:
    return _intersect(a, b, &space.result, &space.bitmap, out)


cdef inline int _gaps(Pieces pieces, uint64_t last, Buffer* buffer, Pieces* out) except -1 nogil:
    """What the pieces leave out, up to `last`. None of them starts after it."""
    cdef uint64_t start = 0, count = 0, j
    lay_out(out, buffer, pieces.count + 1, pieces.wide, False)
    cdef Pieces gaps = out[0]
    for j in range(pieces.count):
        set_first(gaps, count, start)
        set_last(gaps, count, first_of(pieces, j) - 1)
        count += first_of(pieces, j) > start
        start = last_of(pieces, j) + 1
    set_first(gaps, count, start)
    set_last(gaps, count, last)
    out.count = count + (pieces.count == 0 or end_of(pieces) < last)
    return 0


cdef inline int subtract(
    Pieces a, Pieces b, uint64_t last, Workspace* space, Pieces* out
) except -1 nogil:
    """The members of `a`, up to `last`, that are not in `b`. No piece starts after `last`."""
    cdef Pieces gaps
    if b.count and is_single(a):
        lay_out(out, &space.result, a.count, a.wide, True)
        if _filter(a, b, False, &space.bitmap, out):
            return 0
    if b.count > LOPSIDED_RUNS * a.count:
        _intersect(a, b, &space.between[0], &space.bitmap, &b)
    _gaps(b, last, &space.between[1], &gaps)
    return intersect(a, gaps, space, out)
