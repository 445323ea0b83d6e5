"""Walks the pieces of a record in order, skipping the blocks that nobody asks about."""

from midset._engine.decoder.pages cimport (
    block_below, block_of_rank, no_page, piece_of_rank, read_page,
)
from midset._engine.shapes cimport GROUP


cdef Cursor cursor_before(const Record* record) noexcept nogil:
    """A cursor that has decoded nothing yet. Free its page after use."""
    return Cursor(record, no_page(), 0, 0, 0, 0, 0, False)


cdef int turn_page(Cursor* cursor, uint64_t k) except -1 nogil:
    """Move to the first piece of block k."""
    cdef uint64_t pages = cursor.record.pages
    cursor.done = k >= pages
    if cursor.done:
        return 0
    # While the blocks are asked for in order, twice as many are read each time, to fill the
    # lanes. So no more are decoded for nothing than were needed.
    cursor.ahead = 2 * cursor.ahead if k == cursor.next_block else 1
    cursor.ahead = min(max(cursor.ahead, <uint64_t>1), <uint64_t>GROUP, pages - k)
    cursor.next_block = k + cursor.ahead
    read_page(cursor.record, k, cursor.ahead, &cursor.page)
    enter_piece(cursor, cursor.page.begin)
    return 0


cdef int seek_far(Cursor* cursor, uint64_t value) except -1 nogil:
    cdef Page* page = &cursor.page
    cdef uint64_t slope = cursor.record.slope, k
    while page.end == 0 or last_member(page, page.end - 1, slope) < value:
        k = cursor.next_block
        turn_page(cursor, block_below(cursor.record, value, k) if k < cursor.record.pages else k)
        if cursor.done:
            return 0
    enter_piece(cursor, piece_reaching(page, value, slope, cursor.at, page.end))
    return 0


cdef int seek_rank(Cursor* cursor, uint64_t rank) except -1 nogil:
    """Move to the piece that holds this rank, which is in the record and not behind the cursor."""
    if cursor.page.end == 0 or cursor.page.ranks[cursor.page.end] <= rank:
        turn_page(cursor, block_of_rank(cursor.record, rank, cursor.next_block))
    enter_piece(cursor, piece_of_rank(&cursor.page, rank))
    return 0
