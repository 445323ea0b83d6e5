"""Reads the stored form of one set or sequence: the twin of midset/_coder/stored.py."""

cimport cython
from cpython.buffer cimport PyBUF_SIMPLE, PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer
from cpython.pyport cimport PY_SSIZE_T_MAX
from libc.stdint cimport UINT64_MAX
from libc.string cimport memset

from midset._codec.bits cimport reader_of, require, take
from midset._codec.interrupts cimport heed_interrupts
from midset._engine.decoder.column cimport column_bytes, narrow_column
from midset._engine.decoder.pages cimport (
    Page, free_page, no_page, read_members, read_members_heeding, read_page,
)
from midset._engine.decoder.record cimport close_record, open_filling, open_record
from midset._engine.fields cimport Framing, damaged, read_frame, read_number
from midset._engine.kernel.dispatch cimport kernel
from midset._engine.memory cimport allocate
from midset._engine.shapes cimport GROUP, Array, Column, ceil_shift, item, set_item

import numpy as np

from midset._format.constants import FAMILY, MAX_MEMBERS, VERSION
from midset._format.errors import check_count, check_first_byte

cdef enum:
    BRIEF = 1024  # with fewer bytes or members, letting go of the GIL costs more than it frees

cdef uint8_t FIRST_BYTE = FAMILY + VERSION
cdef uint64_t last_serial = 0
cdef object serial_guard = object()
cdef object empty = np.empty
cdef tuple DTYPES = (np.dtype(np.uint32), np.dtype(np.uint64))


cdef uint64_t read_header(Reader* reader, FrameFields* frame) except? -1 nogil:
    """Check the stored form that fills a new reader, and read as far as its count."""
    cdef const uint8_t* data = reader.data
    if reader.size == 0 or data[0] != FIRST_BYTE:
        with gil:
            check_first_byte(data[0] if reader.size else None)
    if reader.size < 5:
        damaged("it ends too soon")
    reader.end = reader.position = reader.end - 32
    if take(reader, 32) != kernel.checksum(data, reader.size - 4, 0):
        damaged("the checksum does not match")
    reader.position = 8
    frame[0] = read_frame(reader)
    return read_number(reader)


cdef int open_alone(
    Record* record, FrameFields* frame, const uint8_t* data, uint64_t size, uint64_t max_count
) except -1 nogil:
    """Open a stored form. The record starts as zeros, and is to be closed even if this fails."""
    cdef Reader reader = reader_of(data, size)
    cdef uint64_t count = read_header(&reader, frame)
    if count > max_count:
        with gil:
            check_count(count, max_count)
    open_record(record, &reader, count, frame)
    if reader.end - reader.position >= 8 or take(&reader, reader.end - reader.position):
        damaged("it goes on after its end")
    return 0


cdef FrameFields _open_buffer(Record* record, const Py_buffer* buffer, uint64_t max_count) except *:
    cdef FrameFields frame
    if buffer.len < BRIEF:
        open_alone(record, &frame, <const uint8_t*>buffer.buf, buffer.len, max_count)
    else:
        with nogil:
            open_alone(record, &frame, <const uint8_t*>buffer.buf, buffer.len, max_count)
    return frame


cdef bint is_wide(const Record* record) except -1 nogil:
    """Whether any member needs more than 32 bits."""
    cdef uint64_t largest = record.largest
    if record.count and record.skip and largest >> 32:
        read_members(record, record.count - 1, record.count, Array(&largest, True))
    return largest >> 32 != 0


cdef int _read_into(
    const Record* record, uint64_t start, uint64_t stop, object array, bint wide
) except -1:
    cdef Py_buffer target
    PyObject_GetBuffer(array, &target, PyBUF_WRITABLE)
    try:
        if <uint64_t>target.len >> (2 + wide) < stop - start:
            raise ValueError("the array is too short")
        if stop - start < BRIEF:
            return read_members(record, start, stop, Array(target.buf, wide))
        with nogil:
            return read_members_heeding(record, start, stop, Array(target.buf, wide))
    finally:
        PyBuffer_Release(&target)


cdef object members_array(const Record* record, uint64_t start, uint64_t stop, bint wide):
    array = empty(stop - start, DTYPES[wide])
    _read_into(record, start, stop, array, wide)
    return array


def decode(data, uint64_t max_count, target):
    """All the members. `target` is None, or gives the array for a count and a need of 64 bits."""
    cdef Py_buffer buffer
    cdef Record record
    memset(&record, 0, sizeof(record))
    PyObject_GetBuffer(data, &buffer, PyBUF_SIMPLE)
    try:
        _open_buffer(&record, &buffer, max_count)
        if target is None:
            return members_array(&record, 0, record.count, is_wide(&record))
        array = target(record.count, is_wide(&record))
        _read_into(&record, 0, record.count, array, array.itemsize == 8)
        return array
    finally:
        close_record(&record)
        PyBuffer_Release(&buffer)


cdef inline object _universe_of(FrameFields frame):
    return <object>frame.ceiling + 1 if frame.has_universe else None


cdef int _hold_heights(Record* record, Array members, uint64_t count) except -1 nogil:
    """Make a zeroed record a set of one member or more. Its directory has them all."""
    cdef Column* heights = &record.heights
    cdef uint64_t low = item(members, 0), i
    heights.bounds = Array(allocate(count, 8 if members.wide else 4), members.wide)
    heights.steps, heights.shift, heights.low = count - 1, record.shift, low
    for i in range(count):
        set_item(heights.bounds, i, item(members, i) - i - low)
    record.count, record.largest = count, item(members, count - 1)
    record.pages = max(ceil_shift(count - 1, record.shift), <uint64_t>1)
    return 0


cdef class Stored:
    """A buffer, and the directory of the record in it. It is opened once and never changes."""

    def __dealloc__(self):
        close_record(&self.record)

    cdef int _hold(self, object buffer) except -1:
        if self.view is not None:
            raise TypeError("already open")
        self.view = View(buffer)
        return 0

    cdef int _keep_open(self, object universe) except -1:
        global last_serial
        with cython.critical_section(serial_guard):
            self.record.serial = last_serial = last_serial + 1
        self._universe, self._ceiling = universe, universe - 1 if universe else UINT64_MAX
        narrow_column(&self.record.heights)
        return narrow_column(&self.record.starts)

    def _open(self, buffer):
        """Open the stored form."""
        self._hold(buffer)
        self._keep_open(_universe_of(_open_buffer(&self.record, &self.view.buffer, MAX_MEMBERS)))
        self._stands_alone = True

    def _open_record(self, buffer, uint64_t start, uint64_t stop, Framing framing not None):
        """Open the bare record that fills the bits from `start` to `stop`."""
        self._hold(buffer)
        cdef Reader reader = reader_of(<const uint8_t*>self.view.data, self.view.size)
        reader.position = start
        open_filling(&self.record, &reader, stop, &framing.frame)
        self._keep_open(_universe_of(framing.frame))

    def _open_members(self, members, uint64_t shift, universe=None):
        """Copy a set from an ascending array of 32- or 64-bit members, without compressing it."""
        cdef View given = View(members)
        self._hold(b"")
        self.record.slope, self.record.shift = 1, shift
        require(0 < shift)
        if given.size:
            _hold_heights(&self.record, Array(given.data, members.itemsize == 8), len(members))
        self._keep_open(universe)

    def __len__(self):
        if self.record.count > <uint64_t>PY_SSIZE_T_MAX:
            raise OverflowError(f"{self.record.count:,} members are too many for len() here")
        return self.record.count

    def __bool__(self):
        return self.record.count != 0

    @property
    def _count(self):
        """The length, even where `len` has only 32 bits."""
        return self.record.count

    @property
    def _slope(self):
        return self.record.slope

    @property
    def _block(self):
        return 1 << <object>self.record.shift

    @property
    def _layout(self):
        return "runs" if self.record.runs else "plain"

    @property
    def _held_bytes(self):
        """The buffer and the directory."""
        cdef Record* record = &self.record
        return self.view.size + column_bytes(&record.heights) + column_bytes(&record.starts)

    def _buffer(self):
        return self.view.owner

    def _decode(self, uint64_t start, uint64_t stop):
        """The members with ranks from `start` up to `stop`, in the type that all of them fit."""
        stop = min(stop, self.record.count)
        return members_array(&self.record, min(start, stop), stop, is_wide(&self.record))

    def _verify(self):
        """Decode every block."""
        cdef Page page = no_page()
        cdef uint64_t k = 0, blocks
        try:
            with nogil:
                while k < self.record.pages:
                    blocks = min(self.record.pages - k, <uint64_t>GROUP)
                    read_page(&self.record, k, blocks, &page)
                    heed_interrupts(page.end)
                    k += blocks
        finally:
            free_page(&page)
