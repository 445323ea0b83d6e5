"""Loops over sets in CSR form."""

from libc.stdint cimport uint64_t, uint8_t
from libc.stdlib cimport free
from libc.string cimport memcpy

from midset._codec.bits cimport require
from midset._codec.interrupts cimport heed_interrupts
from midset._engine.memory cimport allocate
from midset._engine.rows cimport CsrRows, array_in, bytes_of, row_at, row_size, rows_in, words_in
from midset._engine.shapes cimport Array, array_from, item, set_item
from midset._engine.sorting cimport renumber

import numpy as np

from midset._format.errors import CorruptDataError

cdef enum:
    MORE = 128  # the bit of a varint's byte which says that another follows
    LONGEST_VARINT = 10


def gather(offsets, values, rows, out):
    """Lay the sets of these rows end to end in `out`, which has the type of `values`."""
    cdef CsrRows sets = rows_in(offsets, values)
    cdef const uint64_t* wanted = words_in(rows)
    cdef Array target = array_in(out)
    cdef uint64_t count = len(rows), room = len(out), done = 0, i, size
    with nogil:
        for i in range(count):
            size = row_size(sets, wanted[i])
            require(done + size <= room)
            memcpy(
                array_from(target, done).items, row_at(sets, wanted[i]).items,
                bytes_of(target, size),
            )
            done += size
            heed_interrupts(size + 1)


def renumber_rows(offsets, values, new_ids):
    """In place, replace each member x with new_ids[x], and sort each set again."""
    cdef CsrRows sets = rows_in(offsets, values)
    cdef const uint64_t* mapping = words_in(new_ids)
    cdef uint64_t i
    with nogil:
        for i in range(sets.count):
            renumber(row_at(sets, i), row_size(sets, i), mapping)
            heed_interrupts(row_size(sets, i) + 1)


def distribute(ids, uint64_t low, uint64_t shift, uint64_t bins, list columns not None):
    """A stable counting sort, in which the id x belongs in bin (x - low) >> shift.

    Returns the offsets of the bins, and each column, which is in step with the ids, in that order.
    """
    offsets = np.zeros(bins + 1, np.int64)
    cdef Array keys = array_in(ids), source, target
    cdef uint64_t* places = words_in(offsets)
    cdef uint64_t count = len(ids), i, place
    with nogil:
        for i in range(count):
            place = (item(keys, i) - low) >> shift
            if place >= bins:
                with gil:
                    raise CorruptDataError("damaged data: a member is past the last column")
            places[place + 1] += 1
    offsets.cumsum(out=offsets)

    moved = [np.empty(count, column.dtype) for column in columns]
    for column, out in zip(columns, moved):
        cursors = offsets.copy()
        source, target, places = array_in(column[:count]), array_in(out), words_in(cursors)
        with nogil:
            for i in range(count):
                place = (item(keys, i) - low) >> shift
                set_item(target, places[place], item(source, i))
                places[place] += 1
    return offsets, moved


cdef inline uint8_t* _put_varint(uint8_t* out, uint64_t number) noexcept nogil:
    """Seven bits to a byte, the lowest first. Returns where the next number goes."""
    while number >= MORE:
        out[0] = <uint8_t>number | MORE
        out, number = out + 1, number >> 7
    out[0] = <uint8_t>number
    return out + 1


cdef inline uint64_t _take_varint(const uint8_t** data) noexcept nogil:
    cdef uint64_t number = 0, shift = 0, byte = MORE
    while byte & MORE:
        byte = data[0][0]
        number |= (byte % MORE) << shift
        data[0], shift = data[0] + 1, shift + 7
    return number


def to_gaps(offsets, values):
    """Each set's size and gaps, as varints: a quick form for a temporary file."""
    cdef CsrRows sets = rows_in(offsets, values)
    cdef uint8_t* data = <uint8_t*>allocate(sets.count + sets.room, LONGEST_VARINT)
    cdef uint8_t* out = data
    cdef uint64_t row, i, last
    try:
        with nogil:
            for row in range(sets.count):
                out, last = _put_varint(out, row_size(sets, row)), 0
                for i in range(sets.offsets[row], sets.offsets[row + 1]):
                    out, last = _put_varint(out, item(sets.values, i) - last), item(sets.values, i)
        return data[:out - data]
    finally:
        free(data)


def from_gaps(bytes gaps not None, offsets, values):
    """Fill the arrays with what `to_gaps` made of them."""
    cdef CsrRows sets = rows_in(offsets, values)
    cdef const uint8_t* data = gaps
    cdef uint64_t row, i, last
    with nogil:
        sets.offsets[0] = 0
        for row in range(sets.count):
            sets.offsets[row + 1], last = sets.offsets[row] + _take_varint(&data), 0
            require(sets.offsets[row + 1] <= sets.room)
            for i in range(sets.offsets[row], sets.offsets[row + 1]):
                last += _take_varint(&data)
                set_item(sets.values, i, last)
