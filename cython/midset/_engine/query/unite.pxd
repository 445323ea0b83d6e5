# The union of any number of lists of pieces: in a bitmap where they are dense, and otherwise by
# merging them in rounds of pairs.

from libc.stdint cimport uint32_t, uint64_t, uint8_t

from midset._codec.interrupts cimport heed_interrupts
from midset._engine.kernel.dispatch cimport kernel
from midset._engine.query.pieces cimport (
    Buffer, Workspace, append_pieces, item_bytes, clear_bitmap, count_members, end_of, first_of,
    is_single, last_of, lay_out, reserve, set_first, set_last, write_members,
)
from midset._engine.shapes cimport SPARE, Bitmap, Pieces

cdef enum:
    # A bitmap pays up to so many bits for each piece.
    DENSE_IN_A_PAIR = 24
    DENSE_IN_MANY = 128

    # Runs with this many members on average are quicker to work on than their members are.
    LONG_RUN = 4


cdef inline int _through_bitmap(
    const Pieces* lists, uint64_t count, uint64_t first, uint64_t last, Workspace* space,
    Pieces* out,
) except -1 nogil:
    cdef Bitmap bitmap
    cdef uint64_t members, runs, i
    clear_bitmap(&bitmap, &space.bitmap, first, last)
    for i in range(count):
        kernel.mark_pieces(bitmap, lists[i])
    members = kernel.count_marked(bitmap, &runs)
    cdef bint single = members <= LONG_RUN * runs
    lay_out(out, &space.result, members if single else runs, lists[0].wide, single)
    kernel.list_marked(bitmap, out[0])
    out.count = members if single else runs
    return 0


cdef inline uint64_t _either(uint64_t condition, uint64_t yes, uint64_t no) noexcept nogil:
    """For a condition of 0 or 1. A compiler would branch, and here no branch can be foreseen."""
    return no ^ ((yes ^ no) & (0 - condition))


cdef inline uint64_t _merge_pieces(Pieces a, Pieces b, Pieces out) noexcept nogil:
    """Pieces that overlap are joined. Those that only touch are not, so single ones stay so."""
    cdef uint64_t i = 0, j = 0, at = 0, from_a, first, last, joined
    cdef uint64_t start = min(first_of(a, 0), first_of(b, 0)), end = start
    b.wide = out.wide = a.wide  # so the compiler asks once, before the loop
    while i < a.count or j < b.count:
        if i < a.count and j < b.count:
            from_a = first_of(a, i) <= first_of(b, j)
            first = min(first_of(a, i), first_of(b, j))
            last = _either(from_a, last_of(a, i), last_of(b, j))
        else:
            from_a = i < a.count
            first = first_of(a, i) if from_a else first_of(b, j)
            last = last_of(a, i) if from_a else last_of(b, j)
        i, j = i + from_a, j + 1 - from_a
        joined = first <= end
        start, end = _either(joined, start, first), max(end, last)
        at += 1 - joined
        set_first(out, at, start)
        set_last(out, at, end)
    return at + 1


cdef inline uint64_t _merge_round(Pieces* lists, uint64_t count, uint8_t* room) noexcept nogil:
    """Replace the lists with the unions of their pairs, and return how many those are."""
    cdef uint64_t i, size
    cdef Pieces a, b, out
    for i in range((count + 1) // 2):
        a, b = lists[2 * i], lists[min(2 * i + 1, count - 1)]
        size = item_bytes(a.count + (b.count if 2 * i + 1 < count else 0) + SPARE, a.wide)
        out = Pieces(room, room + (0 if is_single(a) and is_single(b) else size), 0, a.wide)
        if 2 * i + 1 == count:
            append_pieces(&out, a)
        elif is_single(out) and not out.wide:
            out.count = kernel.merge_members(a, b, <uint32_t*>room)
        else:
            out.count = _merge_pieces(a, b, out)
        lists[i], room = out, <uint8_t*>out.lasts + size
    return (count + 1) // 2


cdef inline uint64_t _split_short_runs(
    Pieces* lists, uint64_t count, uint64_t pieces, Buffer* buffer
) except 0 nogil:
    """Make all the lists single members, if that leaves few more pieces. Returns how many."""
    cdef uint64_t members = 0, size, i
    cdef uint32_t* room
    for i in range(count):
        members += count_members(lists[i])
    if members > 2 * pieces:
        return pieces
    room = <uint32_t*>reserve(buffer, 4 * (members + SPARE))
    for i in range(count):
        if not is_single(lists[i]):
            size = count_members(lists[i])
            write_members(lists[i], <uint32_t>0, room)
            lists[i], room = Pieces(room, room, size, False), room + size
    return members


cdef inline int unite(Pieces* lists, uint64_t count, Workspace* space, Pieces* out) except -1 nogil:
    """There is one list or more, and none is empty. The array of them is overwritten."""
    cdef uint64_t first = first_of(lists[0], 0), last = 0, pieces = 0, turn = 0, size, i
    cdef uint64_t dense = DENSE_IN_MANY if count > 2 else DENSE_IN_A_PAIR
    cdef bint wide = lists[0].wide, single = True
    cdef Buffer* buffer
    for i in range(count):
        first, last = min(first, first_of(lists[i], 0)), max(last, end_of(lists[i]))
        pieces, single = pieces + lists[i].count, single and is_single(lists[i])
    if count == 1 or (count == 2 and single and not wide):
        dense = 0  # one merge of vectors is quicker at any density
    if last - first < dense * pieces:
        return _through_bitmap(lists, count, first, last, space, out)
    if count > 1 and not single and not wide:
        pieces = _split_short_runs(lists, count, pieces, &space.between[1])
    while True:
        buffer = &space.result if count <= 2 else &space.between[turn]
        size = 2 * item_bytes(pieces + SPARE * count, wide)  # their firsts, and their lasts
        count = _merge_round(lists, count, reserve(buffer, size))
        if count == 1:
            out[0] = lists[0]
            return 0
        turn = 1 - turn
        heed_interrupts(pieces)
