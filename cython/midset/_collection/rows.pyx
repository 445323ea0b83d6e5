"""Loops over sets in CSR form. They trust their arrays; the offsets and rows are of 64 bits."""

from libc.stdint cimport uint64_t, uint8_t
from libc.stdlib cimport free
from libc.string cimport memcpy

from midset._codec.views cimport View
from midset._collection.reading.sorting cimport renumber
from midset._engine.memory cimport new_words
from midset._engine.shapes cimport Array, array_from, item, set_item


def gather(offsets, values, rows, out):
    """Lay the sets of these rows end to end in `out`, which has the type of `values`."""
    cdef View table = View(offsets), source = View(values), wanted = View(rows)
    cdef View target = View(out, True)
    cdef const uint64_t* ends = <const uint64_t*>table.data
    cdef uint64_t width = values.itemsize, done = 0, i, row, size
    with nogil:
        for i in range(wanted.size // 8):
            row = (<const uint64_t*>wanted.data)[i]
            size = width * (ends[row + 1] - ends[row])
            memcpy(<uint8_t*>target.data + done, <uint8_t*>source.data + width * ends[row], size)
            done += size


def renumber_rows(offsets, values, new_ids):
    """In place, replace each member x with new_ids[x], and sort each set again."""
    cdef View table = View(offsets), target = View(values, True), mapping = View(new_ids)
    cdef const uint64_t* ends = <const uint64_t*>table.data
    cdef Array ids = Array(target.data, values.itemsize == 8)
    cdef uint64_t i
    with nogil:
        for i in range(table.size // 8 - 1):
            renumber(array_from(ids, ends[i]), ends[i + 1] - ends[i], <uint64_t*>mapping.data)


cdef inline uint8_t* _put(uint8_t* out, uint64_t number) noexcept nogil:
    while number >> 7:
        out[0] = <uint8_t>number | 128
        out, number = out + 1, number >> 7
    out[0] = <uint8_t>number
    return out + 1


cdef inline uint64_t _take(const uint8_t** data) noexcept nogil:
    cdef uint64_t number = 0, shift = 0, byte = 128
    while byte & 128:
        byte = data[0][0]
        number |= (byte & 127) << shift
        data[0], shift = data[0] + 1, shift + 7
    return number


def to_gaps(offsets, values):
    """The sizes and the gaps, seven bits to a byte: a quick form for a temporary file."""
    cdef View table = View(offsets), source = View(values)
    cdef const uint64_t* ends = <const uint64_t*>table.data
    cdef Array members = Array(source.data, values.itemsize == 8)
    cdef uint8_t* data = <uint8_t*>new_words((len(offsets) + len(values)) * 10 // 8)
    cdef uint8_t* out = data
    cdef uint64_t row, i, last
    try:
        with nogil:
            for row in range(table.size // 8 - 1):
                out, last = _put(out, ends[row + 1] - ends[row]), 0
                for i in range(ends[row], ends[row + 1]):
                    out, last = _put(out, item(members, i) - last), item(members, i)
        return data[:out - data]
    finally:
        free(data)


def from_gaps(bytes gaps not None, offsets, values):
    """Fill the arrays with what `to_gaps` made of them."""
    cdef View table = View(offsets, True), target = View(values, True)
    cdef uint64_t* ends = <uint64_t*>table.data
    cdef Array members = Array(target.data, values.itemsize == 8)
    cdef const uint8_t* data = gaps
    cdef uint64_t row, i, last
    with nogil:
        ends[0] = 0
        for row in range(table.size // 8 - 1):
            ends[row + 1], last = ends[row] + _take(&data), 0
            for i in range(ends[row], ends[row + 1]):
                last += _take(&data)
                set_item(members, i, last)
