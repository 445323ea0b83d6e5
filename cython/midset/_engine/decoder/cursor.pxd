from libc.stdint cimport uint64_t

from midset._engine.decoder.pages cimport Page, last_member, piece_reaching
from midset._engine.decoder.record cimport Record


cdef struct Cursor:
    # A place among the pieces of a record, which only moves forward.
    const Record* record
    Page page
    uint64_t at  # the current piece
    uint64_t first  # its members; the caller may raise `first` as it uses them up
    uint64_t last
    uint64_t next_block
    uint64_t ahead  # the blocks in the page
    bint done


cdef Cursor cursor_before(const Record* record) noexcept nogil
cdef int turn_page(Cursor* cursor, uint64_t k) except -1 nogil
cdef int seek_far(Cursor* cursor, uint64_t value) except -1 nogil
cdef int seek_rank(Cursor* cursor, uint64_t rank) except -1 nogil


cdef inline void enter_piece(Cursor* cursor, uint64_t at) noexcept nogil:
    cursor.at, cursor.first = at, cursor.page.firsts[at]
    cursor.last = last_member(&cursor.page, at, cursor.record.slope)


cdef inline int advance(Cursor* cursor) except -1 nogil:
    """Move to the next piece, or from `cursor_before` to the first."""
    if cursor.at + 1 >= cursor.page.end:
        return turn_page(cursor, cursor.next_block)
    enter_piece(cursor, cursor.at + 1)
    return 0


cdef inline int seek(Cursor* cursor, uint64_t value) except -1 nogil:
    """Move to the first later piece that has a member of `value` or more."""
    cdef uint64_t near = cursor.at + 8, at  # a short search will often do
    if near < cursor.page.end and cursor.page.firsts[near] >= value:
        at = piece_reaching(&cursor.page, value, cursor.record.slope, cursor.at + 1, near + 1)
        enter_piece(cursor, at)
        return 0
    return seek_far(cursor, value)
