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
    STEP = 1 << 18  # the items between two looks for Ctrl-C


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


cdef struct Dealing:
    # The id x belongs in bin (x - low) >> shift.
    Array ids
    uint64_t low
    uint64_t shift
    uint64_t* places  # where the next item of each bin goes
    Array sources[MOST_COLUMNS]
    Array targets[MOST_COLUMNS]


cdef inline Array _narrow_unless(bint may_be_wide, Array array) noexcept nogil:
    return Array(array.items, array.wide & may_be_wide)


cdef inline void _deal(
    Dealing work, uint64_t start, uint64_t stop, int columns, bint may_be_wide
) noexcept nogil:
    cdef uint64_t i, number, place, value
    cdef int k
    for i in range(start, stop):
        number = (item(_narrow_unless(may_be_wide, work.ids), i) - work.low) >> work.shift
        place = work.places[number]
        work.places[number] = place + 1
        for k in range(columns):
            value = item(_narrow_unless(may_be_wide, work.sources[k]), i)
            set_item(_narrow_unless(may_be_wide, work.targets[k]), place, value)


def distribute(ids, uint64_t low, uint64_t shift, uint64_t bins, list columns not None):
    """A stable counting sort, in which the id x belongs in bin (x - low) >> shift.

    Returns the offsets of the bins, and each column, which is in step with the ids, in that order.
    The ids must not change meanwhile.
    """
    cdef uint64_t count = len(ids), start, stop, step, i, number
    cdef int width = len(columns), k
    cdef Dealing work
    assert 0 < width <= MOST_COLUMNS and set(map(len, columns)) == {count}
    offsets = np.zeros(bins + 1, np.int64)
    work.ids, work.low, work.shift, work.places = array_in(ids), low, shift, words_in(offsets)
    with nogil:
        for step in range(count // STEP + 1):
            for i in range(step * STEP, min((step + 1) * STEP, count)):
                number = (item(work.ids, i) - low) >> shift
                if number >= bins:
                    with gil:
                        raise CorruptDataError("damaged data: a cell lies outside its matrix")
                work.places[number + 1] += 1
            heed_interrupts(STEP)

    places = offsets.cumsum(out=offsets).copy()
    moved = [np.empty(count, column.dtype) for column in columns]
    cdef bint any_wide = work.ids.wide
    for k in range(width):
        work.sources[k], work.targets[k] = array_in(columns[k]), array_in(moved[k])
        any_wide |= work.sources[k].wide
    work.places = words_in(places)
    with nogil:
        for step in range(count // STEP + 1):
            start, stop = step * STEP, min((step + 1) * STEP, count)
            # With constants, the usual cases become loops that ask nothing about the columns.
            if width == 1 and not any_wide:
                _deal(work, start, stop, 1, False)
            elif width == 2 and not any_wide:
                _deal(work, start, stop, 2, False)
            else:
                _deal(work, start, stop, width, True)
            heed_interrupts(STEP)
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
