"""Loops over many rows: to put each in order, and to their stored forms, end to end, and back.

Row i of a batch lies from offsets[i] up to offsets[i + 1], and is null unless valid[i].
"""

from libc.stdint cimport uint64_t, uint8_t
from libc.string cimport memset

from midset._codec.bits cimport Reader, reader_of
from midset._codec.views cimport View
from midset._engine.decoder.pages cimport read_members
from midset._engine.decoder.record cimport Record, close_record
from midset._engine.decoder.stored cimport open_alone, read_header
from midset._engine.encoder.inputs cimport ArraySource
from midset._engine.encoder.stored cimport frame_for, stored_form
from midset._engine.fields cimport Frame
from midset._engine.shapes cimport Array, array_from, item, set_item

import numpy as np

from midset._format.errors import CorruptDataError, LimitError, check_count
from midset._format.tuning import default_shift


cdef enum:
    SHORT_ROW = 48  # up to here, sorting by insertion is quicker than a call to NumPy


cdef class _Rows:
    """Offsets that have been checked against their data, so that no row can lie outside it."""

    cdef View offsets_view, valid_view
    cdef const uint64_t* offsets
    cdef const uint8_t* valid
    cdef uint64_t count

    def __cinit__(self, offsets, valid, uint64_t size):
        offsets = np.array(offsets, np.uint64)
        self.count = len(valid)
        if offsets[self.count] > size or (offsets[1:] < offsets[:self.count]).any():
            raise ValueError("the column's offsets do not fit its data")
        self.offsets_view, self.valid_view = View(offsets), View(valid)
        self.offsets = <const uint64_t*>self.offsets_view.data
        self.valid = <const uint8_t*>self.valid_view.data

    cdef inline uint64_t size(self, uint64_t i) noexcept nogil:
        return self.offsets[i + 1] - self.offsets[i]


def sort_rows(offsets, values):
    """New offsets and values, in which each row is ascending and distinct."""
    values = np.array(values)
    cdef _Rows rows = _Rows(offsets, np.ones(len(offsets) - 1, bool), len(values))
    cdef View view = View(values, True), table = View(np.zeros(rows.count + 1, np.int64), True)
    cdef Array members = Array(view.data, values.itemsize == 8), row
    cdef uint64_t i, kept = 0
    for i in range(rows.count):
        row = array_from(members, rows.offsets[i])
        if rows.size(i) <= SHORT_ROW:
            _sort_by_insertion(row, rows.size(i))
        else:
            values[rows.offsets[i]:rows.offsets[i + 1]].sort()
        kept += _move_distinct(row, rows.size(i), array_from(members, kept))
        (<uint64_t*>table.data)[i + 1] = kept
    return table.owner, values[:kept]


cdef inline void _sort_by_insertion(Array row, uint64_t size) noexcept nogil:
    cdef uint64_t i, place, value
    for i in range(1, size):
        place, value = i, item(row, i)
        while place and item(row, place - 1) > value:
            set_item(row, place, item(row, place - 1))
            place -= 1
        set_item(row, place, value)


cdef inline uint64_t _move_distinct(Array row, uint64_t size, Array target) noexcept nogil:
    """Returns how many there are. The target may overlap the row, but not start after it."""
    cdef uint64_t count = 0, previous = 0, i, value
    for i in range(size):
        value = item(row, i)
        set_item(target, count, value)
        count += i == 0 or value != previous
        previous = value
    return count


def encode_cells(values, offsets, valid, uint64_t first_row, universe, shift, int forced):
    """The cells' offsets and bytes. Each row is in order, and within the universe."""
    cdef _Rows rows = _Rows(offsets, valid, len(values))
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
    cdef _Rows rows = _Rows(offsets, valid, view.size)
    cdef View table = View(np.zeros(rows.count + 1, np.int64), True)
    cdef const uint8_t* cells = <const uint8_t*>view.data
    cdef uint64_t* places = <uint64_t*>table.data
    cdef uint64_t i = 0, count
    cdef Reader reader
    cdef Frame frame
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
    cdef Frame frame
    memset(&record, 0, sizeof(Record))
    try:
        open_alone(&record, &frame, cell, size, room)
        read_members(&record, 0, record.count, Array(out, True))
    finally:
        close_record(&record)
    return 0


cdef _in_row(error, uint64_t row):
    return type(error)(f"row {row}: {error}")
