"""A scan of one set through midset.capi, as a user's module would make it."""

from libc.stdint cimport uint64_t

from midset cimport capi


def total(members):
    cdef capi.Cursor* cursor = capi.open_cursor(capi.as_sorted(members))
    cdef uint64_t member = 0, result = 0
    try:
        with nogil:
            while capi.cursor_next(cursor, &member):
                result += member
    finally:
        capi.close_cursor(cursor)
    return result
