"""Many sets side by side, a window of the number line at a time, and how deep they lie there.

A window holds the pieces that each set has in it. So each set is decoded once, runs stay runs, and
memory is bounded however long the sets are.
"""

cimport cython
from libc.stdint cimport UINT32_MAX, UINT64_MAX, int64_t, uint32_t, uint64_t
from libc.stdlib cimport free

from midset._codec.interrupts cimport heed_interrupts, heed_now_and_then
from midset._codec.views cimport View, data_of
from midset._engine.decoder.pages cimport first_member
from midset._engine.encoder.sources cimport RunList
from midset._engine.memory cimport allocate_zeros
from midset._engine.query.expression cimport Expression, free_expression, restart, take_operands
from midset._engine.query.operand cimport Term, blocks_ahead, decode_blocks, pieces_in
from midset._engine.query.pieces cimport (
    append_pieces, drop_through, end_of, first_of, free_buffer, last_of, part_of, reaching,
    set_last, up_to,
)
from midset._engine.shapes cimport Pieces

import numpy as np

from midset._host.sorting import sort_heeding

cdef enum:
    SAMPLED = 1021  # one piece in so many helps to place the windows; a prime, to fit no pattern
    COUNTED = 4  # up to so many values for each piece, counters beat sorting


@cython.final
cdef class Windows:
    """The rows of a CSR pair, which may have repeats, and then some stored sets."""

    cdef tuple sets
    cdef Expression whole
    cdef object values, firsts, lasts
    cdef object bounds  # in the two arrays below
    cdef int64_t* starts  # of what is left of each row
    cdef int64_t* stops
    cdef Pieces rows
    cdef Pieces window  # in `firsts` and `lasts`
    cdef uint64_t room

    def __cinit__(self, offsets, values, sets):
        cdef bint wide = values.itemsize == 8, has_runs = False
        cdef Term* term
        self.sets = tuple(sets)
        take_operands(&self.whole, self.sets)
        for term in self.whole.terms[: self.whole.sets]:
            # Ranks pass through the same arrays, and the universe's ends have ranks too.
            wide |= max(term.record.largest, term.record.count + 2) > UINT32_MAX
            has_runs |= term.record.runs != 0
        for term in self.whole.terms[: self.whole.sets]:
            term.pieces.wide = wide
        restart(&self.whole, True)
        self.values = np.ascontiguousarray(values, np.uint64 if wide else np.uint32)
        self.rows = Pieces(data_of(self.values), data_of(self.values), len(values), wide)
        self.bounds = np.array([offsets[: len(offsets) - 1], offsets[1:]], np.int64)
        self.starts = <int64_t*>data_of(self.bounds)
        self.stops = self.starts + <Py_ssize_t>len(offsets) - 1
        self.firsts = np.empty(0, self.values.dtype)
        self.lasts = self.firsts.copy() if has_runs else self.firsts
        self.window = Pieces(data_of(self.firsts), data_of(self.lasts), 0, wide)

    def __dealloc__(self):
        free_expression(&self.whole)

    def ends(self, uint64_t pieces):
        """The last value of each window, so that one holds about so many pieces."""
        cdef uint64_t j = SAMPLED, k
        cdef Term* term
        sample = []
        for term in self.whole.terms[: self.whole.sets]:
            while j < pieces_in(term.record):
                k = min(j >> term.record.shift, term.record.pages - 1)
                sample.append(first_member(term.record, k) if k else term.record.heights.low)
                j += SAMPLED
            j -= pieces_in(term.record)
        found = np.sort(np.append(np.array(sample, np.uint64), self.values[SAMPLED::SAMPLED]))
        step = pieces // SAMPLED + 1
        return sorted({*found[step::step].tolist(), UINT64_MAX})

    def up_to(self, uint64_t last):
        """The next window, as (offsets, firsts, lasts). The call after it overwrites the last two.

        They are one array if no set has runs.
        """
        cdef uint64_t rows = self.stops - self.starts, i
        offsets = np.zeros(rows + self.whole.sets + 1, np.int64)
        cdef int64_t* ends = <int64_t*>data_of(offsets) + 1
        self.window.count = 0
        with nogil:
            for i in range(rows):
                self.take_row(i, last)
                ends[i] = self.window.count
            for i in range(self.whole.sets):
                self.take_set(self.whole.terms + i, last)
                ends[rows + i] = self.window.count
        firsts = self.firsts[: self.window.count]
        return offsets, firsts, firsts if self.lasts is self.firsts else self.lasts[: len(firsts)]

    cdef int take_row(self, uint64_t i, uint64_t last) except -1 nogil:
        cdef Pieces row = part_of(self.rows, self.starts[i], self.stops[i])
        if last < UINT64_MAX:
            row.count = reaching(row, last + 1, 0)
        self.starts[i] += row.count
        return self.append(row) if row.count else 0

    cdef int take_set(self, Term* term, uint64_t last) except -1 nogil:
        cdef Pieces within
        while term.pieces.count or not term.finished:
            if not term.pieces.count:
                decode_blocks(term, blocks_ahead(term))
            within = up_to(term.pieces, last)
            if not within.count:
                return 0
            self.append(within)
            set_last(self.window, self.window.count - 1, min(end_of(within), last))
            drop_through(&term.pieces, last)
        free_buffer(&term.space.result)
        return 0

    cdef int append(self, Pieces pieces) except -1 nogil:
        if self.window.count + pieces.count > self.room:
            with gil:
                self.grow(2 * (self.window.count + pieces.count))
        append_pieces(&self.window, pieces)
        return heed_interrupts(pieces.count)

    cdef int grow(self, uint64_t room) except -1:
        cdef uint64_t used = self.window.count
        firsts = _longer(self.firsts, used, room)
        lasts = firsts if self.lasts is self.firsts else _longer(self.lasts, used, room)
        self.firsts, self.lasts, self.room = firsts, lasts, room
        self.window.firsts, self.window.lasts = data_of(firsts), data_of(lasts)
        return 0


cdef object _longer(array, uint64_t used, uint64_t room):
    longer = np.empty(room, array.dtype)
    longer[:used] = array[:used]
    return longer


cdef int _by_counting(
    Pieces pieces, uint64_t low, uint64_t span, uint64_t least, RunList out
) except -1 nogil:
    """The pieces, in any order, lie among the `span` values from `low`."""
    cdef uint32_t* changes = <uint32_t*>allocate_zeros(span + 1, sizeof(uint32_t))
    cdef uint32_t depth = 0
    cdef uint64_t length = 0, i
    try:
        for i in range(pieces.count):
            heed_now_and_then(i)
            changes[first_of(pieces, i) - low] += 1
            changes[last_of(pieces, i) - low + 1] -= 1
        for i in range(span + 1):
            heed_now_and_then(i)
            depth += changes[i]
            if (depth >= least) if least else (depth & 1 == 1):
                length += 1
            elif length:
                out.append(low + i - length, length)
                length = 0
    finally:
        free(changes)
    return 0


cdef int _deep_enough(Pieces ends, uint64_t least, RunList out) except -1 nogil:
    """The firsts and the lasts have each been sorted, which changes no value's depth.

    A value is `least` deep if it lies from some first j + least - 1 up to last j.
    """
    cdef uint64_t first, last, given = 0, j  # the last value that has been given out
    for j in range(ends.count - min(least - 1, ends.count)):
        heed_now_and_then(j)
        first, last = first_of(ends, j + least - 1), last_of(ends, j)
        if first <= last and (given < last or not out.count):
            _append_run(out, max(first, given + 1) if out.count else first, last)
            given = last
    return 0


cdef int _oddly_deep(Pieces ends, RunList out) except -1 nogil:
    """The same for an odd depth, which changes at each first and after each last."""
    cdef uint64_t opened = 0, closed = 0, start = 0, first, last
    while closed < ends.count:
        heed_now_and_then(opened + closed)
        last = last_of(ends, closed)
        if opened < ends.count and first_of(ends, opened) <= last:
            first = first_of(ends, opened)
            if start < first and (opened - closed) & 1:
                _append_run(out, start, first - 1)
            start, opened = first, opened + 1
            continue
        if start <= last and (opened - closed) & 1:
            _append_run(out, start, last)
        if last == UINT64_MAX:
            break
        start, closed = last + 1, closed + 1
    return 0


cdef inline int _append_run(RunList out, uint64_t first, uint64_t last) except -1 nogil:
    # A length of 2**64 would wrap round to none. One less is past the limit too.
    return out.append(first, min(last - first, UINT64_MAX - 1) + 1)


def covered(firsts, lasts, uint64_t least):
    """The values in `least` of a window's pieces or more, or for 0 in an odd number, as a source.

    It may sort the arrays.
    """
    cdef RunList out = RunList(1)
    if not len(firsts):
        return out
    cdef View starts = View(firsts), ends = View(lasts)
    cdef Pieces pieces = Pieces(starts.data, ends.data, len(firsts), firsts.itemsize == 8)
    cdef uint64_t low = firsts.min(), high = lasts.max()
    if high - low < COUNTED * pieces.count:
        with nogil:
            _by_counting(pieces, low, high - low + 1, least, out)
        return out
    sort_heeding(firsts)
    if lasts is not firsts:
        sort_heeding(lasts)
    with nogil:
        if least:
            _deep_enough(pieces, least, out)
        else:
            _oddly_deep(pieces, out)
    return out
