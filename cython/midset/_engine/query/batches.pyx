"""Queries that pass over one record from left to right, decoding each block at most once."""

cimport cython
from libc.stdint cimport uint64_t, uint8_t
from libc.string cimport memset

from midset._codec.interrupts cimport heed_interrupts, heed_now_and_then
from midset._codec.views cimport View
from midset._engine.decoder.cursor cimport Cursor, advance, cursor_before, seek, seek_rank
from midset._engine.decoder.pages cimport free_page
from midset._engine.decoder.stored cimport Stored

import sys

cdef uint64_t HASH_MODULUS = sys.hash_info.modulus


@cython.internal
cdef class _CursorOwner:
    cdef Cursor cursor

    def __cinit__(self, Stored stored not None):
        self.cursor = cursor_before(&stored.record)

    def __dealloc__(self):
        free_page(&self.cursor.page)


def locate_sorted(Stored stored, values, ranks, present):
    """For ascending 64-bit `values`, fill in 64-bit `ranks` and Boolean `present`."""
    cdef _CursorOwner owner = _CursorOwner(stored)
    cdef Cursor* cursor = &owner.cursor
    cdef View given = View(values), counts = View(ranks, True), flags = View(present, True)
    cdef const uint64_t* keys = <const uint64_t*>given.data
    cdef uint64_t* below = <uint64_t*>counts.data
    cdef uint8_t* found = <uint8_t*>flags.data
    cdef uint64_t count = len(values), i
    with nogil:
        for i in range(count):
            heed_now_and_then(i)
            if i == 0 or (keys[i] > cursor.last and not cursor.done):
                seek(cursor, keys[i])
            if cursor.done:
                below[i], found[i] = stored.record.count, False
            else:
                below[i] = cursor.page.ranks[cursor.at] + max(keys[i], cursor.first) - cursor.first
                found[i] = keys[i] >= cursor.first


def select_sorted(Stored stored, ranks):
    """Replace ascending 64-bit `ranks`, all below the count, with their members."""
    cdef _CursorOwner owner = _CursorOwner(stored)
    cdef Cursor* cursor = &owner.cursor
    cdef View view = View(ranks, True)
    cdef uint64_t* items = <uint64_t*>view.data
    cdef uint64_t count = len(ranks), slope = stored.record.slope, i
    with nogil:
        for i in range(count):
            heed_now_and_then(i)
            seek_rank(cursor, items[i])
            items[i] = cursor.first + slope * (items[i] - cursor.page.ranks[cursor.at])


cdef inline int _advance_heeding(Cursor* cursor) except -1 nogil:
    if cursor.at + 1 >= cursor.page.end:
        heed_interrupts(cursor.page.end)
    return advance(cursor)


def mark(Stored stored, bits):
    """Set each member's bit, most significant first, in a buffer of zeros."""
    cdef _CursorOwner owner = _CursorOwner(stored)
    cdef Cursor* cursor = &owner.cursor
    cdef View view = View(bits, True)
    cdef uint8_t* data = <uint8_t*>view.data
    cdef uint64_t start, end
    cdef uint8_t head, tail
    with nogil:
        advance(cursor)
        while not cursor.done and cursor.last >> 3 < view.size:
            start, end = cursor.first >> 3, cursor.last >> 3
            # The bits of the first byte from the first member on, and of the last up to the last.
            head, tail = 0xFF >> (cursor.first & 7), <uint8_t>(0xFF80 >> (cursor.last & 7))
            if start == end:
                data[start] |= head & tail
            else:
                data[start] |= head
                memset(data + start + 1, 0xFF, end - start - 1)
                data[end] = tail
            _advance_heeding(cursor)


def frozenset_hash(Stored stored):
    """What `hash` gives for a frozenset of the members: `collections.abc.Set._hash`, compiled."""
    cdef _CursorOwner owner = _CursorOwner(stored)
    cdef Cursor* cursor = &owner.cursor
    cdef size_t total = <size_t>1927868237 * <size_t>(stored.record.count + 1), each
    cdef uint64_t member
    with nogil:
        advance(cursor)
        while not cursor.done:
            member = cursor.first
            while True:
                each = member if member < HASH_MODULUS else member % HASH_MODULUS
                total ^= (each ^ each << 16 ^ 89869747) * 3644798167U
                if member == cursor.last:
                    break
                member += 1
                heed_now_and_then(member)  # a run may be very long
            _advance_heeding(cursor)
    total ^= total >> 11 ^ total >> 25
    total = total * 69069 + 907133923
    return 590923713 if <Py_ssize_t>total == -1 else <Py_ssize_t>total


@cython.final
cdef class Flattened:
    """The items of the lists that an iterator gives, one by one.

    Without the GIL, a generator can crash if two threads resume it. Here the second gets the error
    that it would get with the GIL.
    """

    cdef object lists
    cdef list items
    cdef Py_ssize_t at
    cdef bint busy

    def __cinit__(self, lists):
        self.lists, self.items = iter(lists), []

    def __iter__(self):
        return self

    def __next__(self):
        while True:
            with cython.critical_section(self):
                if self.at < len(self.items):
                    self.at += 1
                    return self.items[self.at - 1]
                if self.busy:
                    raise ValueError("this iterator is already in use by another thread")
                self.busy = True
            fresh = []
            try:
                fresh = next(self.lists)
            finally:
                with cython.critical_section(self):
                    spent, self.items, self.at, self.busy = self.items, fresh, 0, False
                del spent  # only now, as dropping an item can run any code
