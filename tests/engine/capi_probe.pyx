"""Gives Python each call of midset.capi, made without the GIL. None stands for a NULL handle."""

from libc.stdint cimport uint64_t, uint8_t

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


def decode(members, uint64_t start, uint64_t stop, bytearray out):
    cdef char* data = out
    cdef const capi.Sorted* handle = NULL if members is None else capi.as_sorted(members)
    with nogil:
        capi.decode(handle, start, stop, <uint64_t*>data)


cdef class Cursor:
    cdef object owner
    cdef capi.Cursor* cursor

    def __init__(self, members):
        self.owner = members
        if members is not None:
            self.cursor = capi.open_cursor(capi.as_sorted(members))

    def __dealloc__(self):
        capi.close_cursor(self.cursor)

    def next(self):
        cdef uint64_t member = 0
        cdef bint found
        with nogil:
            found = capi.cursor_next(self.cursor, &member)
        return member if found else None

    def batch(self):
        cdef const uint64_t* members = NULL
        cdef uint64_t count, i
        with nogil:
            count = capi.cursor_batch(self.cursor, &members)
        return [members[i] for i in range(count)]

    def seek(self, uint64_t value):
        cdef uint64_t member = 0
        cdef bint found
        with nogil:
            found = capi.cursor_seek(self.cursor, value, &member)
        return member if found else None


cdef class Sets:
    cdef capi.Sets* sets

    def __init__(self, collection):
        if collection is not None:
            self.sets = capi.open_sets(collection)

    def __dealloc__(self):
        capi.close_sets(self.sets)

    def __len__(self):
        return capi.set_count(self.sets)

    def size(self, uint64_t position):
        with nogil:
            position = capi.set_size(self.sets, position)
        return position

    def read(self, uint64_t position, bytearray out, uint64_t room):
        cdef char* data = out
        with nogil:
            room = capi.read_set(self.sets, position, <uint64_t*>data, room)
        return room

    def read_counts(self, uint64_t position, bytearray out, uint64_t room):
        cdef char* data = out
        with nogil:
            room = capi.read_counts(self.sets, position, <uint64_t*>data, room)
        return room


def predecessor(members, uint64_t value):
    cdef const capi.Sorted* handle = capi.as_sorted(members)
    cdef bint found
    with nogil:
        found = capi.predecessor(handle, value, &value)
    return value if found else None


def select_absent(members, uint64_t index):
    cdef const capi.Sorted* handle = NULL if members is None else capi.as_sorted(members)
    with nogil:
        index = capi.select_absent(handle, index)
    return index


cdef class Bits:
    cdef object owner
    cdef const capi.Bits* bits

    def __init__(self, vector):
        self.owner = vector
        if vector is not None:
            self.bits = capi.as_bits(vector)

    def length(self):
        return capi.bits_length(self.bits)

    def get(self, uint64_t x):
        """The bit alone, and then the bit with its rank."""
        cdef uint64_t rank = 0
        cdef bint alone, bit
        with nogil:
            alone, bit = capi.bits_get(self.bits, x), capi.bits_get_rank(self.bits, x, &rank)
        return alone, bit, rank

    def rank(self, uint64_t x):
        with nogil:
            x = capi.bits_rank(self.bits, x)
        return x

    def select(self, uint64_t index, int bit):
        with nogil:
            index = capi.bits_select(self.bits, index, bit)
        return index
