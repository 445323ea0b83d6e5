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
    MOST_COLUMNS = 3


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


cdef inline void _scatter(
    Array keys, uint64_t count, uint64_t low, uint64_t shift, uint64_t* places,
    const Array* sources, const Array* targets, int width, bint may_be_wide,
) noexcept nogil:
    cdef uint64_t i, number, place
    cdef int k
    keys.wide &= may_be_wide
    for i in range(count):
        number = (item(keys, i) - low) >> shift
        place = places[number]
        places[number] = place + 1
        for k in range(width):
            set_item(
                Array(targets[k].items, targets[k].wide & may_be_wide), place,
                item(Array(sources[k].items, sources[k].wide & may_be_wide), i),
            )


def distribute(ids, uint64_t low, uint64_t shift, uint64_t bins, list columns not None):
    """A stable counting sort, in which the id x belongs in bin (x - low) >> shift.

    Returns the offsets of the bins, and each column, which is in step with the ids, in that order.
    """
    offsets = np.zeros(bins + 1, np.int64)
    cdef Array keys = array_in(ids)
    cdef Array sources[MOST_COLUMNS]
    cdef Array targets[MOST_COLUMNS]
    cdef bint any_wide = keys.wide
    cdef int width = len(columns), k
    assert 0 < width <= MOST_COLUMNS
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

    moved, cursors = [np.empty(count, column.dtype) for column in columns], offsets.copy()
    for k in range(width):
        if len(columns[k]) != count:
            raise ValueError("the columns differ in length")
        sources[k], targets[k] = array_in(columns[k]), array_in(moved[k])
        any_wide |= sources[k].wide
    places = words_in(cursors)
    with nogil:
        # The usual cases have loops of their own, which ask nothing about the columns.
        if any_wide or width == 3:
            _scatter(keys, count, low, shift, places, sources, targets, width, True)
        elif width == 2:
            _scatter(keys, count, low, shift, places, sources, targets, 2, False)
        else:
            _scatter(keys, count, low, shift, places, sources, targets, 1, False)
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
