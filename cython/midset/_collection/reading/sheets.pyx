"""Reads counts: the twin of the reading half of midset/_coder/collection/counts.py."""

cimport cython
from libc.stdlib cimport free
from libc.string cimport memcpy

from midset._codec.bits cimport Reader, require
from midset._codec.interrupts cimport heed_interrupts
from midset._codec.views cimport data_of
from midset._collection.reading.differences cimport decode_counts
from midset._collection.reading.payload cimport leave, number_at, place_in, position_in, size_of
from midset._engine.decoder.record cimport close_record, open_record
from midset._engine.fields cimport FrameFields, damaged, read_number
from midset._engine.memory cimport allocate, new_words
from midset._engine.regions.body cimport bytes_for, covers, end_lease, reader_in, renew_lease
from midset._engine.regions.sets cimport piece_at, piece_holding
from midset._engine.shapes cimport GROUP, array_from, set_item


cdef enum:
    # Decoding this many counts that nobody wants takes about as long as starting again after them.
    NEARBY = 2048
    # And this many take about a region of the file, which costs less than another read of it.
    WITHIN_A_READ = 1 << 18


cdef inline int _refuse_counts() except -1 nogil:
    return damaged("the counts do not match their index")


cdef inline uint64_t _last_near(
    const Span* spans, uint64_t count, uint64_t last, uint64_t gap
) noexcept nogil:
    """The end of the chain from span `last` on, in which none is over `gap` from the one before."""
    while last + 1 < count and spans[last + 1].start <= spans[last].stop + gap:
        last += 1
    return last


@cython.final
cdef class SheetReader:
    """A place among the counts, from which the next are quick to reach.

    One thread uses it at a time. The arrays that it fills are all `wide`, or all of 32 bits.
    """

    def __cinit__(self, stored, Payload payload not None, bint wide):
        self.payload, self.place = payload, place_in(&payload.layout)
        self.starts, self.marks, self.rising = stored.starts, stored.marks, stored.rising
        self.origin, self.members = stored.origin, stored.members
        self.sheet_shift, self.shift, self.largest = stored.head[:3]
        cdef uint64_t length = <uint64_t>1 << self.sheet_shift
        cdef uint64_t values = min(<uint64_t>GROUP << self.shift, length) + 1
        self.room.heights = new_words(values)
        self.room.starts = new_words(values)
        self.kept = Array(new_words(length), wide)

    def __dealloc__(self):
        leave(&self.place)
        end_lease(&self.lease)
        close_record(&self.record)
        free(self.room.heights)
        free(self.room.starts)
        free(self.kept.items)

    cdef int locate(self, uint64_t position, const uint64_t* size, Span* span) except -1 nogil:
        """Find where a set's counts are. Its `size` is NULL unless the caller has read it."""
        cdef uint64_t mark = piece_holding(&self.marks.cuts, position), step
        cdef const uint64_t* positions = piece_at(&self.marks.cuts, mark)
        cdef const uint64_t* rising = piece_at(&self.rising.cuts, mark)
        cdef uint64_t limit = rising[1] - (mark + 1)  # the members before the next mark
        if not positions[0] < self.position <= position:
            self.position, self.before = positions[0], rising[0] - mark
        while self.position <= position:
            if size != NULL and self.position == position:
                step = size[0]
            else:
                step = size_of(&self.place, number_at(self.place.layout, self.position))
            if step > limit - self.before:
                _refuse_counts()
            span[0] = Span(self.before, self.before + step)
            self.position, self.before = self.position + 1, span.stop
        if self.position == positions[1] and span.stop != limit:
            _refuse_counts()
        return 0

    cdef int read_set_counts(self, Span span, Array out) except -1 nogil:
        """If the counts of a short set follow on from the last, more probably will."""
        cdef bint follows = self.window.start <= span.start <= self.window.stop
        self.horizon = span.stop
        return self._read(span, span.start + NEARBY if follows else span.stop, out)

    cdef int _read(self, Span span, uint64_t ahead, Array out) except -1 nogil:
        """Put some counts in `out`. Those up to `ahead` are decoded too, to be asked for next."""
        cdef uint64_t start = span.start, stop
        cdef Span window
        require(span.stop <= self.members)
        require(out.wide == self.kept.wide)
        while start < span.stop:
            if not self.sheet.start <= start < self.sheet.stop:
                self._open_sheet(start >> self.sheet_shift)
            stop = min(span.stop, self.sheet.stop)
            if self.window.start <= start < self.window.stop:
                stop = min(stop, self.window.stop)
                memcpy(
                    array_from(out, start - span.start).items,
                    array_from(self.kept, start - self.window.start).items,
                    (stop - start) * (8 if out.wide else 4),
                )
                start = stop
            elif stop < min(ahead, self.sheet.stop):
                window, self.window = Span(start, min(ahead, self.sheet.stop)), Span(0, 0)
                self._decode(window, self.kept)
                self.window = window
            else:
                self._decode(Span(start, stop), array_from(out, start - span.start))
                self.window, start = Span(stop, stop), stop
        return 0

    cdef int _open_sheet(self, uint64_t number) except -1 nogil:
        cdef uint64_t first = number << self.sheet_shift, until = 0
        cdef uint64_t length = min(<uint64_t>1 << self.sheet_shift, self.members - first)
        cdef const uint64_t* ends = piece_at(&self.starts.cuts, number)
        cdef uint64_t start = self.origin + ends[0], stop = self.origin + ends[1]
        self.sheet = self.window = Span(0, 0)
        close_record(&self.record)
        if not covers(&self.lease, 8 * start, 8 * stop):
            if self.horizon > first + length:
                number = (self.horizon - 1) >> self.sheet_shift
                until = self.origin + piece_at(&self.starts.cuts, number)[1]
            renew_lease(&self.lease, self.starts.lazy.regions, start, stop, until)
        cdef Reader reader = reader_in(&self.lease, 8 * start, 8 * stop)
        self.total = read_number(&reader)
        if self.total < length:
            _refuse_counts()
        # The last total is known, and the others are a set below it. With one count it is empty.
        cdef FrameFields frame = FrameFields(1, self.total - 2, True, self.shift, NULL)
        open_record(&self.record, &reader, length - 1, &frame)
        if bytes_for(reader.position) != stop:
            _refuse_counts()
        self.sheet = Span(first, first + length)
        return 0

    cdef int _decode(self, Span span, Array out) except -1 nogil:
        """Some counts of the open sheet."""
        cdef uint64_t first = self.sheet.start, largest = self.total
        if self.record.count:
            largest = decode_counts(
                &self.record, span.start - first, span.stop - first, self.room, out
            )
        else:
            set_item(out, 0, self.total)
        if largest > self.largest:
            _refuse_counts()
        return heed_interrupts(span.stop - span.start)

    def span_of(self, index):
        """Where the counts of the set at a position start and stop."""
        cdef Span span = Span(0, 0)
        self.locate(position_in(self.place.layout, index), NULL, &span)
        return span.start, span.stop

    def check_marks(self, uint64_t first, uint64_t before, offset_array):
        """Judge the marks by the offsets of the sets from `first` on, with members `before` it."""
        cdef const uint64_t* offsets = <const uint64_t*>data_of(offset_array)
        cdef uint64_t sets = len(offset_array) - 1, position = first, mark, limit
        with nogil:
            mark = piece_holding(&self.marks.cuts, first) if sets else 0
            while position < first + sets:
                position = piece_at(&self.marks.cuts, mark)[1]
                limit, mark = piece_at(&self.rising.cuts, mark)[1] - (mark + 1), mark + 1
                if position <= first + sets and before + offsets[position - first] != limit:
                    _refuse_counts()
            if before + offsets[sets] > self.members:
                _refuse_counts()

    def fill(self, uint64_t start, counts):
        """Fill a contiguous array with the counts from `start` on."""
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
        cdef uint64_t sets = len(position_array), near = 0, far = 0, i
        cdef Span* spans = <Span*>allocate(sets, sizeof(Span))
        try:
            with nogil:
                for i in range(sets):
                    heed_interrupts(1)
                    if i and positions[i] == positions[i - 1]:
                        spans[i] = spans[i - 1]
                    else:
                        self.locate(positions[i], &sizes[i], &spans[i])
                for i in range(sets):
                    heed_interrupts(sizes[i] + 1)
                    near = _last_near(spans, sets, max(near, i), NEARBY)
                    far = _last_near(spans, sets, max(far, i), WITHIN_A_READ)
                    self.horizon = spans[far].stop
                    self._read(spans[i], spans[near].stop, array_from(out, places[i]))
        finally:
            free(spans)
