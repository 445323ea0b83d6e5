"""Loops over many rows: to put each in order, and to their stored forms, end to end, and back.

Row i of a batch lies from offsets[i] up to offsets[i + 1], and is null unless valid[i].
"""

from libc.stdint cimport uint64_t, uint8_t
from libc.string cimport memset

from midset._codec.bits cimport Reader, reader_of, require
from midset._codec.interrupts cimport heed_interrupts
from midset._codec.views cimport View
from midset._engine.decoder.pages cimport read_members
from midset._engine.decoder.record cimport Record, close_record
from midset._engine.decoder.stored cimport open_alone, read_header
from midset._engine.encoder.inputs cimport ArraySource
from midset._engine.encoder.stored cimport frame_for, stored_form
from midset._engine.fields cimport FrameFields
from midset._engine.rows cimport CsrRows, row_at, row_size, rows_in, words_in
from midset._engine.shapes cimport Array, array_from, item, set_item
from midset._engine.sorting cimport FEW, sort_ids

import numpy as np

from midset._format.errors import CorruptDataError, LimitError, check_count, check_total
from midset._format.tuning import default_shift
from midset._host.sorting import sort_heeding

cdef str _MISFIT = "the column's offsets do not fit its data"


cdef class _CheckedRows:
    """Offsets that have been checked against their data, so that no row can lie outside it."""

    cdef View offsets_view, valid_view
    cdef const uint64_t* offsets
    cdef const uint8_t* valid
    cdef uint64_t count

    def __cinit__(self, offsets, valid, uint64_t size):
        offsets = np.array(offsets, np.uint64)
        self.count = len(valid)
        if offsets[self.count] > size or (offsets[1:] < offsets[:self.count]).any():
            raise ValueError(_MISFIT)
        self.offsets_view, self.valid_view = View(offsets), View(valid)
        self.offsets = <const uint64_t*>self.offsets_view.data
        self.valid = <const uint8_t*>self.valid_view.data

    cdef inline uint64_t size(self, uint64_t i) noexcept nogil:
        return self.offsets[i + 1] - self.offsets[i]


def sort_rows(offsets, values):
    """Sort each row in place."""
    cdef CsrRows rows = rows_in(offsets, values)
    cdef uint64_t i
    with nogil:
        for i in range(rows.count):
            if not rows.offsets[i] <= rows.offsets[i + 1] <= rows.room:
                with gil:
                    raise ValueError(_MISFIT)
            if row_size(rows, i) <= FEW:
                sort_ids(row_at(rows, i), row_size(rows, i))
            else:
                with gil:  # NumPy's sort has vectors
                    sort_heeding(values[rows.offsets[i]:rows.offsets[i + 1]])
            heed_interrupts(row_size(rows, i) + 1)


def drop_repeats(offsets, values, counts):
    """Close up sorted rows, in place in all the arrays. The counts of one member add up.

    `counts` is None, or has 64 bits for each value, of which the top one is 0.
    """
    cdef CsrRows rows = rows_in(offsets, values)
    cdef uint64_t* totals = NULL if counts is None else words_in(counts)
    cdef uint64_t row, i, value, start = 0, kept = 0, previous = 0, total = 0, all_bits = 0
    cdef bint is_new
    with nogil:
        for row in range(rows.count):
            require(rows.offsets[row + 1] <= rows.room)
            for i in range(start, rows.offsets[row + 1]):
                # A repeat is written over the member that it repeats, which takes no branch.
                value = item(rows.values, i)
                is_new, previous = (i == start) | (value != previous), value
                kept += is_new
                set_item(rows.values, kept - 1, value)
                if totals:
                    total = totals[i] + (0 if is_new else total)
                    totals[kept - 1], all_bits = total, all_bits | total
            start, rows.offsets[row + 1] = rows.offsets[row + 1], kept
    # A sum sets the top bit before it can wrap.
    check_total(all_bits)


def encode_cells(values, offsets, valid, uint64_t first_row, universe, shift, int forced):
    """The cells' offsets and bytes. Each row is in order, and within the universe."""
    cdef _CheckedRows rows = _CheckedRows(offsets, valid, len(values))
    cdef View view = View(values), table = View(np.zeros(rows.count + 1, np.int64), True)
    cdef Array members = Array(view.data, values.itemsize == 8)
    cdef ArraySource source = ArraySource(None, 1)
    cdef uint64_t i = 0, row_shift
    cdef bytearray data = bytearray()
    try:
        for i in range(rows.count):
            if rows.valid[i]:
                if not source.point_at(array_from(members, rows.offsets[i]), rows.size(i)):
                    raise ValueError(f"row {first_row + i} changed while it was read")
                row_shift = default_shift(source.runs) if shift is None else shift
                data += stored_form(source, frame_for(source, universe, row_shift), forced)
            (<uint64_t*>table.data)[i + 1] = len(data)
    except LimitError as error:
        raise _in_row(error, first_row + i) from None
    return table.owner, data


def decode_cells(data, offsets, valid, uint64_t first_row, uint64_t spent, uint64_t max_count):
    """The rows' offsets and members. Earlier batches have `spent` that many of `max_count`."""
    cdef View view = View(data), target
    cdef _CheckedRows rows = _CheckedRows(offsets, valid, view.size)
    cdef View table = View(np.zeros(rows.count + 1, np.int64), True)
    cdef const uint8_t* cells = <const uint8_t*>view.data
    cdef uint64_t* places = <uint64_t*>table.data
    cdef uint64_t i = 0, count
    cdef Reader reader
    cdef FrameFields frame
    try:
        with nogil:
            for i in range(rows.count):
                reader = reader_of(cells + rows.offsets[i], rows.size(i))
                count = read_header(&reader, &frame) if rows.valid[i] else 0
                if count > max_count - spent - places[i]:
                    with gil:
                        check_count(<object>count + spent + places[i], max_count)
                places[i + 1] = places[i] + count
        target = View(np.empty(places[rows.count], np.uint64), True)
        with nogil:
            for i in range(rows.count):
                if rows.valid[i]:
                    _decode(
                        cells + rows.offsets[i], rows.size(i),
                        <uint64_t*>target.data + places[i], places[i + 1] - places[i],
                    )
    except (CorruptDataError, LimitError) as error:
        raise _in_row(error, first_row + i) from None
    return table.owner, target.owner


cdef int _decode(const uint8_t* cell, uint64_t size, uint64_t* out, uint64_t room) except -1 nogil:
    cdef Record record
    cdef FrameFields frame
    memset(&record, 0, sizeof(Record))
    try:
        open_alone(&record, &frame, cell, size, room)
        read_members(&record, 0, record.count, Array(out, True))
    finally:
        close_record(&record)
    return 0


cdef _in_row(error, uint64_t row):
    return type(error)(f"row {row}: {error}")
