"""Set algebra, as one merge of two cursors.

The merge cuts the number line into stretches that are in the first set only, in the second only,
or in both. An operation is the choice of which to keep. A side whose own stretches are not kept
seeks past them, and so skips whole blocks by their bounds. Runs are never expanded.
"""

cimport cython
from libc.stdint cimport uint64_t

from midset._engine.decoder.cursor cimport Cursor, advance, cursor_before, seek
from midset._engine.decoder.pages cimport free_page
from midset._engine.decoder.stored cimport Stored
from midset._engine.encoder.sources cimport RunList, RunSource

from midset._engine.encoder.stored import encode

cdef enum:
    ONLY_FIRST = 1
    ONLY_SECOND = 2
    BOTH = 4

    CHUNK = 1 << 16  # members

INTERSECTION = BOTH
UNION = ONLY_FIRST | ONLY_SECOND | BOTH
DIFFERENCE = ONLY_FIRST
SYMMETRIC_DIFFERENCE = ONLY_FIRST | ONLY_SECOND


cdef struct Tally:
    uint64_t count
    uint64_t enough  # the merge stops once it has counted this many


cdef inline int _keep(RunList out, Tally* tally, uint64_t first, uint64_t last) except -1 nogil:
    tally.count += last - first + 1
    return 0 if out is None else out.append(first, last - first + 1)


cdef inline int _pass(Cursor* cursor, uint64_t last) except -1 nogil:
    """Use up the current piece as far as `last`."""
    if last == cursor.last:
        return advance(cursor)
    cursor.first = last + 1
    return 0


cdef inline int _catch_up(
    Cursor* behind, uint64_t value, bint kept, RunList out, Tally* tally
) except -1 nogil:
    """Deal with members below `value`, which the other set does not have."""
    cdef uint64_t last = min(behind.last, value - 1)
    if kept:
        _keep(out, tally, behind.first, last)
    elif last == behind.last:
        return seek(behind, value)
    return _pass(behind, last)


cdef int _drain(Cursor* cursor, RunList out, Tally* tally) except -1 nogil:
    while not cursor.done and tally.count < tally.enough:
        _keep(out, tally, cursor.first, cursor.last)
        advance(cursor)
    return 0


cdef uint64_t _merge(Cursor* a, Cursor* b, int kept, RunList out, uint64_t enough) except? 0 nogil:
    """Keep `enough` members or more, unless the sets end first. Returns how many it kept."""
    cdef Tally tally = Tally(0, enough)
    cdef uint64_t last
    while not (a.done or b.done) and tally.count < enough:
        if a.first < b.first:
            _catch_up(a, b.first, kept & ONLY_FIRST, out, &tally)
        elif b.first < a.first:
            _catch_up(b, a.first, kept & ONLY_SECOND, out, &tally)
        else:
            last = min(a.last, b.last)
            if kept & BOTH:
                _keep(out, &tally, a.first, last)
            _pass(a, last)
            _pass(b, last)
    if kept & ONLY_FIRST:
        _drain(a, out, &tally)
    if kept & ONLY_SECOND:
        _drain(b, out, &tally)
    return tally.count


@cython.final
@cython.internal
cdef class _Result(RunSource):
    """Merges the sets anew for each pass of the encoder, a chunk at a time."""

    cdef Stored first
    cdef Stored second
    cdef Cursor a
    cdef Cursor b
    cdef int kept
    cdef RunList chunk
    cdef uint64_t at  # the next run in the chunk

    def __cinit__(self, Stored first not None, Stored second not None, int operation):
        self.first, self.second, self.kept, self.slope = first, second, operation, 1
        self.chunk = RunList(1)

    def __dealloc__(self):
        self.free_pages()

    cdef void free_pages(self) noexcept nogil:
        free_page(&self.a.page)
        free_page(&self.b.page)

    cdef int rewind(self) except -1 nogil:
        self.at = self.chunk.runs = self.chunk.count = self.chunk.starts[0] = 0
        self.free_pages()
        self.a, self.b = cursor_before(&self.first.record), cursor_before(&self.second.record)
        advance(&self.a)
        advance(&self.b)
        return RunSource.rewind(self)

    cdef bint extend(self) except -1 nogil:
        """Add to the chunk. Returns whether there may be more."""
        return _merge(&self.a, &self.b, self.kept, self.chunk, CHUNK) >= CHUNK

    cdef bint next_run(self) except -1 nogil:
        # The chunk's last run may go on, so it moves to the front and waits for what follows.
        while self.chunk.runs - self.at < 2:
            self.chunk.runs -= self.at
            self.chunk.heights[0] = self.chunk.high
            self.chunk.starts[0] = self.chunk.starts[self.at]
            self.chunk.starts[self.chunk.runs], self.at = self.chunk.count, 0
            if not self.extend():
                break
        if self.at == self.chunk.runs:
            return False
        self.height = self.chunk.heights[self.at]
        self.left = self.chunk.starts[self.at + 1] - self.chunk.starts[self.at]
        self.at += 1
        return True

    cdef uint64_t size(self, uint64_t enough) except? 0:
        with nogil:
            self.rewind()
            return _merge(&self.a, &self.b, self.kept, None, enough)


def combine(Stored first not None, Stored second not None, int operation):
    """The result, as a source for the encoder."""
    cdef _Result result = _Result(first, second, operation)
    # Holding the runs is quickest. But evenly spaced ones are stored in far less than a bit
    # each, and a small file of those must not be able to ask for gigabytes.
    cdef uint64_t most = (1 << 20) + 8 * (first.view.size + second.view.size)
    with nogil:
        result.rewind()
        while result.extend() and result.chunk.runs <= most:
            pass
        if result.chunk.runs > most:
            result.survey()
    return result if result.count else result.chunk


def result_size(Stored first not None, Stored second not None, int operation):
    return _Result(first, second, operation).size(~<uint64_t>0)


def result_is_empty(Stored first not None, Stored second not None, int operation):
    return _Result(first, second, operation).size(1) == 0


def combine_all(sets, int operation):
    """The result of one operation on one set or more, from left to right, as a source."""
    cdef Stored result
    result, *rest = sets
    for other in rest[:-1]:
        data = encode(combine(result, other, operation), None, 7, -1, True)
        result = Stored()
        result._open(data)
    return combine(result, rest.pop(), operation) if rest else combine(result, result, UNION)
