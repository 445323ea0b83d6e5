"""Sources over the things that callers have: arrays, ranges, bitmaps and stored sets."""

from libc.stdint cimport uint8_t

from midset._codec.bits cimport WORD_BITS, Reader, bit_length, peek, reader_of
from midset._codec.codes cimport read_ones
from midset._engine.decoder.cursor cimport Cursor, advance, cursor_before, seek_rank
from midset._engine.decoder.pages cimport free_page
from midset._engine.decoder.stored cimport Stored
from midset._engine.encoder.sources cimport RunList, RunSource, quick_to_reread
from midset._engine.fields cimport HEIGHTS, PLAIN, STARTS
from midset._engine.kernel.dispatch cimport encoder
from midset._engine.shapes cimport array_from, item


cdef class ArraySource(Source):
    """A contiguous, aligned array of unsigned 32- or 64-bit integers. Use it only `in_order`."""

    def __cinit__(self, array, uint64_t slope):
        self.slope = slope
        if array is None:
            return
        self.view = View(array)
        cdef bint wide = array.itemsize == 8
        with nogil:
            self.point_at(Array(self.view.data, wide), self.view.size >> (2 + wide))

    cdef bint point_at(self, Array array, uint64_t count) noexcept nogil:
        """Serve these members from now on. Returns whether they are in order."""
        self.array, self.count, self.runs = array, count, 0
        if count:
            self.low, self.high = item(array, 0), item(array, count - 1) - self.slope * (count - 1)
            self.runs = encoder.count_runs(array, count, self.slope)
        self.in_order = count == 0 or self.runs != 0
        return self.in_order

    cdef int read(self, int role, uint64_t* out, uint64_t count) except -1 nogil:
        cdef uint64_t slope = self.slope, rank = self.rank
        if role == PLAIN:
            encoder.lower(array_from(self.array, rank), slope * rank, slope, out, count)
            self.rank += count
        elif count:
            self.rank = encoder.find_starts(self.array, self.count, slope, rank, out, count)
            if role == HEIGHTS:
                self.heights_at(out, out, count)
        return 0

    cdef int read_runs(self, uint64_t* heights, uint64_t* starts) except -1 nogil:
        self.rewind()
        self.read(STARTS, starts, self.runs)
        self.heights_at(starts, heights, self.runs)
        return 0

    cdef void heights_at(self, const uint64_t* ranks, uint64_t* out, uint64_t count) noexcept nogil:
        cdef Array array = self.array
        cdef uint64_t last = self.count - 1, slope = self.slope, rank, i
        for i in range(count):
            rank = min(ranks[i], last)  # another thread may have joined some of the runs
            out[i] = item(array, rank) - slope * rank


cdef class _Progression(Source):
    """Members with a constant gap that is larger than the slope, so that each is a run."""

    cdef uint64_t gain

    cdef int read(self, int role, uint64_t* out, uint64_t count) except -1 nogil:
        cdef uint64_t i
        for i in range(count):
            out[i] = self.rank + i if role == STARTS else self.low + self.gain * (self.rank + i)
        self.rank += count
        return 0


def range_source(uint64_t first, uint64_t step, uint64_t count, uint64_t slope):
    """`count` members that rise from `first` by `step`, which is not 0."""
    cdef RunList run = RunList(slope)
    if count and (step == slope or count == 1):
        run.append(first, count)
    if run.count == count:
        return run
    cdef _Progression source = _Progression()
    source.slope, source.count, source.runs, source.gain = slope, count, count, step - slope
    source.low, source.high = first, first + source.gain * (count - 1)
    return source


cdef class _OnesOfBitmap(RunSource):
    cdef bytes data
    cdef Reader reader

    cdef int rewind(self) except -1 nogil:
        self.reader.position = 0
        return RunSource.rewind(self)

    cdef bint next_run(self) except -1 nogil:
        cdef uint64_t zeros = WORD_BITS
        while zeros == WORD_BITS and self.reader.position < self.reader.end:
            zeros = min(64 - bit_length(peek(&self.reader)), <uint64_t>WORD_BITS)
            self.reader.position += zeros
        self.height = self.reader.position - self.rank
        self.left = read_ones(&self.reader, self.reader.end)
        return self.left != 0


def bitmap_source(bytes data not None):
    """The positions of the ones in `data`, most significant bit first."""
    cdef _OnesOfBitmap source = _OnesOfBitmap()
    source.slope, source.data = 1, data
    source.reader = reader_of(<const uint8_t*><const char*>data, len(data))
    with nogil:
        source.survey()
    return quick_to_reread(source)


cdef class _Slice(RunSource):
    cdef Stored stored
    cdef Cursor cursor
    cdef uint64_t start
    cdef uint64_t stop

    def __dealloc__(self):
        free_page(&self.cursor.page)

    cdef int rewind(self) except -1 nogil:
        free_page(&self.cursor.page)
        self.cursor = cursor_before(&self.stored.record)
        if self.start < self.stop:
            seek_rank(&self.cursor, self.start)
        return RunSource.rewind(self)

    cdef bint next_run(self) except -1 nogil:
        cdef Cursor* cursor = &self.cursor
        cdef uint64_t begin = self.start + self.rank, end = begin, height
        while end < self.stop:
            height = cursor.first - self.slope * (cursor.page.ranks[cursor.at] - self.start)
            if end > begin and height != self.height:
                break
            self.height, end = height, min(cursor.page.ranks[cursor.at + 1], self.stop)
            if end < self.stop:
                advance(cursor)
        self.left = end - begin
        return self.left != 0


def stored_source(Stored stored not None, uint64_t start, uint64_t stop):
    """The members of an open set or sequence whose ranks are in [start, stop)."""
    cdef _Slice source = _Slice()
    source.stored, source.slope = stored, stored.record.slope
    source.start, source.stop = start, min(stop, stored.record.count)
    with nogil:
        source.survey()
    return quick_to_reread(source)
