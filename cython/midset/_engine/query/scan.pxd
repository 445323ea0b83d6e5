# Hands out the members of a record in order, from a buffer that its user walks through.

from libc.stdint cimport uint64_t

from midset._engine.decoder.cursor cimport Cursor, seek_far, seek_rank
from midset._engine.decoder.pages cimport Page, piece_of_rank
from midset._engine.fields cimport damaged
from midset._engine.kernel.dispatch cimport kernel
from midset._engine.shapes cimport Array

cdef enum:
    # The members of runs are written out in batches that grow, so that a skip wastes few.
    FIRST_BATCH = 32
    LAST_BATCH = 1024


cdef struct Scan:
    # Modules that were compiled against capi.pxd know the first two fields, so those never move.
    const uint64_t* next
    const uint64_t* end
    Cursor cursor
    uint64_t rank  # of the member after the buffer
    uint64_t batch
    bint failed  # a page could not be decoded, so none may be trusted
    uint64_t members[LAST_BATCH]


cdef inline bint _begin_move(Scan* scan) except -1 nogil:
    """Empty the buffer, and return whether any members follow it."""
    if scan.failed:
        damaged("the cursor has already failed")
    scan.next = scan.end
    scan.failed = scan.rank < scan.cursor.record.count
    return scan.failed


cdef inline bint refill(Scan* scan) except -1 nogil:
    """Replace the buffer with the members that follow it. Returns whether there are any."""
    cdef Page* page = &scan.cursor.page
    if not _begin_move(scan):
        return False
    seek_rank(&scan.cursor, scan.rank)
    if scan.cursor.record.runs:
        _write_runs(scan, min(scan.rank + scan.batch, page.ranks[page.end]))
    else:
        scan.next, scan.end = page.firsts + scan.cursor.at, page.firsts + page.end
    scan.rank += scan.end - scan.next
    scan.failed = False
    return True


cdef inline void _write_runs(Scan* scan, uint64_t stop) noexcept nogil:
    cdef Page* page = &scan.cursor.page
    cdef uint64_t slope = scan.cursor.record.slope, begin = scan.cursor.at
    cdef uint64_t end = piece_of_rank(page, stop - 1) + 1, uncut = page.ranks[end]
    cdef uint64_t* out = scan.members
    page.firsts[begin] += slope * (scan.rank - page.ranks[begin])
    page.ranks[begin], page.ranks[end] = scan.rank, stop
    kernel.fill_runs(page.firsts + begin, page.ranks + begin, end - begin, slope, Array(out, True))
    page.ranks[end] = uncut
    scan.next, scan.end = out, out + (stop - scan.rank)
    scan.batch = min(2 * scan.batch, <uint64_t>LAST_BATCH)


cdef inline bint skip_below(Scan* scan, uint64_t value) except -1 nogil:
    """Pass the members below `value`. Returns whether any are left, and then the buffer has one."""
    cdef Cursor* cursor = &scan.cursor
    cdef uint64_t size = scan.end - scan.next, rank
    if size and scan.next[size - 1] >= value:
        if size > 8 and scan.next[7] >= value:
            size = 8
        while size > 1:
            scan.next += size >> 1 if scan.next[(size >> 1) - 1] < value else 0
            size -= size >> 1
        return True
    if not _begin_move(scan):
        return False
    seek_far(cursor, value)
    rank = cursor.record.count
    if not cursor.done:
        rank = cursor.page.ranks[cursor.at] + max(value, cursor.first) - cursor.first
    scan.rank, scan.batch, scan.failed = max(scan.rank, rank), FIRST_BATCH, False
    return refill(scan)
