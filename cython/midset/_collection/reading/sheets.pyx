"""Reads counts: the twin of the reading half of midset/_coder/collection/counts.py."""

cimport cython
from libc.stdint cimport uint32_t, uint8_t
from libc.stdlib cimport free

from midset._codec.bits cimport Reader, reader_of, require
from midset._codec.interrupts cimport heed_interrupts
from midset._codec.views cimport data_of
from midset._collection.reading.payload cimport leave, number_at, place_in, position_in, size_of
from midset._engine.decoder.pages cimport read_members
from midset._engine.decoder.record cimport close_record, open_record
from midset._engine.fields cimport Frame, damaged, read_number
from midset._engine.memory cimport allocate
from midset._engine.shapes cimport array_from, set_item


cdef enum:
    # Decoding this many counts that nobody wants takes about as long as starting again after them.
    NEARBY = 2048

ctypedef fused total_word:
    uint32_t
    uint64_t

ctypedef fused count_word:
    uint32_t
    uint64_t


cdef inline int _refuse_counts() except -1 nogil:
    return damaged("the counts do not match their index")


cdef inline uint64_t _subtract(
    const total_word* lasts, uint64_t length, count_word* counts
) noexcept nogil:
    """Turn `length` + 1 running totals into counts, and return the largest."""
    cdef total_word count, largest = 0
    cdef uint64_t i
    for i in range(length):
        count = lasts[i + 1] - lasts[i]
        counts[i], largest = <count_word>count, max(largest, count)
    return largest


cdef uint64_t _differences(Array lasts, uint64_t length, Array out) noexcept nogil:
    if lasts.wide and out.wide:
        return _subtract(<uint64_t*>lasts.items, length, <uint64_t*>out.items)
    if lasts.wide:
        return _subtract(<uint64_t*>lasts.items, length, <uint32_t*>out.items)
    if out.wide:
        return _subtract(<uint32_t*>lasts.items, length, <uint64_t*>out.items)
    return _subtract(<uint32_t*>lasts.items, length, <uint32_t*>out.items)


@cython.final
cdef class SheetReader:
    """A place among the counts, from which the next are quick to reach. One thread uses it."""

    def __cinit__(self, stored, Payload payload not None):
        self.stored, self.payload, self.place = stored, payload, place_in(&payload.layout)
        self.marks = <const uint64_t*>data_of(stored.index.marks)
        self.members_before = <const uint64_t*>data_of(stored.index.members_before)
        self.sheet_shift, self.shift, self.largest, _, self.mark_count = stored.head
        self.members = stored.members
        self.lasts.items = allocate((<uint64_t>1 << self.sheet_shift) + 1, sizeof(uint64_t))

    def __dealloc__(self):
        leave(&self.place)
        close_record(&self.record)
        free(self.lasts.items)

    cdef int locate(self, uint64_t position, const uint64_t* size, Span* span) except -1 nogil:
        """Find where a set's counts are. Its `size` is NULL unless the caller has read it."""
        cdef uint64_t mark = 0, left = self.mark_count + 1, half, limit, step
        require(position < self.payload.layout.sets)
        while left > 1:
            half = left >> 1
            mark += half if self.marks[mark + half] <= position else 0
            left -= half
        if not self.marks[mark] < self.position <= position:
            self.position, self.before = self.marks[mark], self.members_before[mark]
        limit = self.members_before[mark + 1]
        while self.position <= position:
            if size != NULL and self.position == position:
                step = size[0]
            else:
                step = size_of(&self.place, number_at(self.place.layout, self.position))
            if step > limit - self.before:
                _refuse_counts()
            span[0] = Span(self.before, self.before + step)
            self.position, self.before = self.position + 1, span.stop
        if self.position == self.marks[mark + 1] and span.stop != limit:
            _refuse_counts()
        return 0

    cdef int read(self, Span span, uint64_t ahead, Array out) except -1 nogil:
        """Put some counts in `out`. Those up to `ahead` are decoded too, to be asked for next."""
        cdef uint64_t start = span.start, stop, largest
        cdef Array lasts
        require(span.stop <= self.members)
        while start < span.stop:
            if not self.sheet.start <= start < self.sheet.stop:
                self._open_sheet(start >> self.sheet_shift)
            if not self.window.start <= start < self.window.stop:
                self._decode(Span(start, min(max(span.stop, ahead), self.sheet.stop)))
            stop = min(span.stop, self.window.stop)
            lasts = array_from(self.lasts, start - self.window.start)
            largest = _differences(lasts, stop - start, array_from(out, start - span.start))
            if largest > self.largest:
                _refuse_counts()
            heed_interrupts(stop - start)
            start = stop
        return 0

    cdef int read_set_counts(self, Span span, Array out) except -1 nogil:
        """Read the counts of one set. If they follow on from the last, more probably will."""
        cdef bint follows = self.window.start <= span.start <= self.window.stop
        return self.read(span, span.stop + (NEARBY if follows else 0), out)

    cdef int _open_sheet(self, uint64_t number) except -1 nogil:
        cdef uint64_t start = number << self.sheet_shift
        cdef uint64_t length = min(<uint64_t>1 << self.sheet_shift, self.members - start)
        self.sheet = self.window = Span(0, 0)
        close_record(&self.record)
        with gil:
            self.view = View(self.stored.sheet(number))
        cdef Reader reader = reader_of(<const uint8_t*>self.view.data, self.view.size)
        self.total = read_number(&reader)
        if self.total < length:
            _refuse_counts()
        # The last total is known, and the others are a set below it. With one count it is empty.
        cdef Frame frame = Frame(1, self.total - 2, True, self.shift, NULL)
        open_record(&self.record, &reader, length - 1, &frame)
        if (reader.position + 7) >> 3 != self.view.size:
            _refuse_counts()
        self.sheet, self.lasts.wide = Span(start, start + length), self.total >> 32 != 0
        return 0

    cdef int _decode(self, Span window) except -1 nogil:
        cdef uint64_t first = window.start - self.sheet.start, stop = window.stop - self.sheet.start
        cdef bint is_first = first == 0
        self.window = Span(0, 0)
        # The record leaves out both ends: 0 less 1, which wraps, and the sheet's total less 1.
        set_item(self.lasts, 0, <uint64_t>-1)
        set_item(self.lasts, stop - first, self.total - 1)
        read_members(
            &self.record, first - (not is_first), min(stop, self.record.count),
            array_from(self.lasts, is_first),
        )
        self.window = window
        return 0

    def span_of(self, index):
        """Where the counts of the set at a position start and stop."""
        cdef Span span = Span(0, 0)
        self.locate(position_in(self.place.layout, index), NULL, &span)
        return span.start, span.stop

    def fill(self, uint64_t start, counts):
        """Fill an array with the counts from `start` on."""
        cdef Span span = Span(start, start + len(counts))
        cdef Array out = Array(data_of(counts), counts.itemsize == 8)
        with nogil:
            self.read_set_counts(span, out)

    def pick(self, position_array, size_array, place_array, counts):
        """Put the counts of each set at its place in `counts`. The positions do not descend.

        The first three are contiguous arrays of 64-bit integers.
        """
        cdef const uint64_t* positions = <const uint64_t*>data_of(position_array)
        cdef const uint64_t* sizes = <const uint64_t*>data_of(size_array)
        cdef const uint64_t* places = <const uint64_t*>data_of(place_array)
        cdef Array out = Array(data_of(counts), counts.itemsize == 8)
        cdef uint64_t sets = len(position_array), i, last = 0
        cdef Span* spans = <Span*>allocate(sets, sizeof(Span))
        try:
            with nogil:
                for i in range(sets):
                    heed_interrupts(NEARBY)
                    if i and positions[i] == positions[i - 1]:
                        spans[i] = spans[i - 1]
                    else:
                        self.locate(positions[i], &sizes[i], &spans[i])
                for i in range(sets):
                    # Up to set `last`, none is far from the one before.
                    last = max(last, i)
                    while last + 1 < sets and spans[last + 1].start <= spans[last].stop + NEARBY:
                        last += 1
                    self.read(spans[i], spans[last].stop, array_from(out, places[i]))
        finally:
            free(spans)
