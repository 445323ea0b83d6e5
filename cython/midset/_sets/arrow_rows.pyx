"""The loops behind midset.arrow: many rows to their stored forms, laid end to end, and back.

Row i of a batch lies from offsets[i] up to offsets[i + 1], and is null unless valid[i].
"""

from libc.stdint cimport uint64_t, uint8_t
from libc.string cimport memmove, memset

from midset._codec.bits cimport Reader, reader_of
from midset._codec.views cimport View
from midset._engine.decoder.pages cimport read_members
from midset._engine.decoder.record cimport Record, close_record
from midset._engine.decoder.stored cimport open_alone, read_header
from midset._engine.encoder.inputs cimport ArraySource
from midset._engine.encoder.sources cimport Source
from midset._engine.encoder.stored cimport frame_for, stored_form
from midset._engine.fields cimport Frame
from midset._engine.kernel.table cimport Array, array_from, item

import numpy as np

from midset._format.errors import CorruptDataError, LimitError, check_count
from midset._format.tuning import default_shift
from midset._sets.values import as_source


cdef enum:
    SHORT_ROW = 128  # up to here, sorting by insertion is quicker than a call to NumPy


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


def encode_cells(values, offsets, valid, uint64_t first_row, universe, shift, int forced):
    """The cells' offsets and bytes. `values` are unsigned, and all within the universe."""
    cdef _Rows rows = _Rows(offsets, valid, len(values))
    cdef View view = View(values), table = View(np.zeros(rows.count + 1, np.int64), True)
    cdef Array members = Array(view.data, values.itemsize == 8), row
    cdef ArraySource reused = ArraySource(None, 1)
    cdef Source source
    cdef uint64_t ordered[SHORT_ROW]
    cdef Array tidy = Array(&ordered[0], True)  # given a bare array, Cython would copy its items
    cdef uint64_t i = 0, row_shift
    cdef bytearray data = bytearray()
    try:
        for i in range(rows.count):
            if rows.valid[i]:
                source, row = reused, array_from(members, rows.offsets[i])
                if reused.point_at(row, rows.size(i)):
                    pass
                elif rows.size(i) <= SHORT_ROW:
                    reused.point_at(tidy, _distinct(row, rows.size(i), ordered))
                else:
                    source = as_source(values[rows.offsets[i]:rows.offsets[i + 1]])
                row_shift = default_shift(source.runs) if shift is None else shift
                data += stored_form(source, frame_for(source, universe, row_shift), forced)
            (<uint64_t*>table.data)[i + 1] = len(data)
    except LimitError as error:
        raise _in_row(error, first_row + i) from None
    return table.owner, data


cdef uint64_t _distinct(Array row, uint64_t size, uint64_t* ordered) noexcept nogil:
    """Put each of the row's values in `ordered` once, and return how many that makes."""
    cdef uint64_t count = 0, i, place, value
    for i in range(size):
        place, value = count, item(row, i)
        while place and ordered[place - 1] > value:
            place -= 1
        if place == 0 or ordered[place - 1] < value:
            memmove(ordered + place + 1, ordered + place, 8 * (count - place))
            ordered[place] = value
            count += 1
    return count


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
