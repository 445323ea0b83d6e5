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


def total_in_batches(members):
    cdef capi.Cursor* cursor = capi.open_cursor(capi.as_sorted(members))
    cdef const uint64_t* batch = NULL
    cdef uint64_t count = 1, result = 0, i
    try:
        with nogil:
            while count:
                count = capi.cursor_batch(cursor, &batch)
                for i in range(count):
                    result += batch[i]
    finally:
        capi.close_cursor(cursor)
    return result
