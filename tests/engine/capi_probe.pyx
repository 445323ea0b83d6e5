"""Gives Python each call of midset.capi, made without the GIL. None stands for a NULL handle."""

from libc.stdint cimport uint8_t, uint64_t

from midset cimport capi


cdef class Coder:
    cdef object owner
    cdef const capi.Code* code
    cdef public uint64_t position

    def __init__(self, code, position=0):
        self.owner, self.position = code, position
        if code is not None:
            self.code = capi.as_code(code)

    def length(self, uint64_t value, uint64_t bound):
        with nogil:
            value = capi.code_length(self.code, value, bound)
        return value

    def write(self, bytearray out, uint64_t size, uint64_t value, uint64_t bound):
        cdef uint8_t* data = out
        with nogil:
            capi.code_write(self.code, data, size, &self.position, value, bound)

    def read(self, bytes stream, uint64_t bound):
        cdef const uint8_t* data = stream
        cdef uint64_t size = len(stream), value
        with nogil:
            value = capi.code_read(self.code, data, size, &self.position, bound)
        return value


def ask(members, uint64_t value):
    """The length, and whether `value` is a member, its rank and its successor."""
    cdef const capi.Sorted* handle = NULL if members is None else capi.as_sorted(members)
    cdef uint64_t length, rank, member = 0
    cdef bint contains, found
    with nogil:
        length, rank = capi.length(handle), capi.rank(handle, value)
        contains, found = capi.contains(handle, value), capi.successor(handle, value, &member)
    return length, contains, rank, member if found else None


def select(members, uint64_t index):
    cdef const capi.Sorted* handle = capi.as_sorted(members)
    cdef uint64_t member
    with nogil:
        member = capi.select(handle, index)
    return member
