"""Set algebra, as one merge of two cursors.

The merge cuts the number line into stretches that are in the first set only, in the second only,
or in both. An operation is the choice of which to keep. A side whose own stretches are not kept
seeks past them, and so skips whole blocks by their bounds. Runs are never expanded.
"""

from libc.stdint cimport uint64_t

from midset._decoder.cursor cimport Cursor, advance, cursor_before, seek
from midset._decoder.pages cimport free_page
from midset._decoder.stored cimport Stored
from midset._encoder.sources cimport RunList

cdef enum:
    ONLY_FIRST = 1
    ONLY_SECOND = 2
    BOTH = 4

INTERSECTION = BOTH
UNION = ONLY_FIRST | ONLY_SECOND | BOTH
DIFFERENCE = ONLY_FIRST
SYMMETRIC_DIFFERENCE = ONLY_FIRST | ONLY_SECOND


cdef struct Tally:
    uint64_t count
    uint64_t enough  # the merge stops once it has counted this many


cdef inline int _keep(RunList out, Tally* tally, uint64_t first, uint64_t last) except -1 nogil:
    tally.count += last - first + 1
    return 0 if out is None else out.append(first, last - first + 1)


cdef inline int _pass(Cursor* cursor, uint64_t last) except -1 nogil:
    """Use up the current piece as far as `last`."""
    if last == cursor.last:
        return advance(cursor)
    cursor.first = last + 1
    return 0


cdef inline int _catch_up(
    Cursor* behind, uint64_t value, bint kept, RunList out, Tally* tally
) except -1 nogil:
    """Deal with members below `value`, which the other set does not have."""
    cdef uint64_t last = min(behind.last, value - 1)
    if kept:
        _keep(out, tally, behind.first, last)
    elif last == behind.last:
        return seek(behind, value)
    return _pass(behind, last)


cdef int _drain(Cursor* cursor, RunList out, Tally* tally) except -1 nogil:
    while not cursor.done and tally.count < tally.enough:
        _keep(out, tally, cursor.first, cursor.last)
        advance(cursor)
    return 0


cdef uint64_t _merge(Stored first, Stored second, int kept, RunList out, uint64_t enough) except? 0:
    cdef Cursor a = cursor_before(&first.record), b = cursor_before(&second.record)
    cdef Tally tally = Tally(0, enough)
    cdef uint64_t last
    try:
        with nogil:
            advance(&a)
            advance(&b)
            while not (a.done or b.done) and tally.count < enough:
                if a.first < b.first:
                    _catch_up(&a, b.first, kept & ONLY_FIRST, out, &tally)
                elif b.first < a.first:
                    _catch_up(&b, a.first, kept & ONLY_SECOND, out, &tally)
                else:
                    last = min(a.last, b.last)
                    if kept & BOTH:
                        _keep(out, &tally, a.first, last)
                    _pass(&a, last)
                    _pass(&b, last)
            if kept & ONLY_FIRST:
                _drain(&a, out, &tally)
            if kept & ONLY_SECOND:
                _drain(&b, out, &tally)
    finally:
        free_page(&a.page)
        free_page(&b.page)
    return tally.count


def combine(Stored first not None, Stored second not None, int operation):
    """The result, as a source for the encoder."""
    cdef RunList out = RunList(1)
    _merge(first, second, operation, out, ~<uint64_t>0)
    return out


def result_size(Stored first not None, Stored second not None, int operation):
    return _merge(first, second, operation, None, ~<uint64_t>0)


def result_is_empty(Stored first not None, Stored second not None, int operation):
    return _merge(first, second, operation, None, 1) == 0
