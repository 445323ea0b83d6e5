"""A set as a bit vector: its zeros, and its runs of ones. No run is ever expanded.

The non-members below a member number its height. So the non-member of rank i is i, plus the
members whose height is i or less.
"""

cimport cython
from cpython.long cimport PyLong_AsLongLongAndOverflow, PyLong_AsUnsignedLongLong
from cpython.number cimport PyNumber_Index
from libc.stdint cimport uint64_t

from midset._codec.interrupts cimport heed_now_and_then
from midset._codec.views cimport View
from midset._engine.decoder.cursor cimport Cursor, advance, cursor_before, turn_page
from midset._engine.decoder.pages cimport Page, first_member, first_rank, free_page
from midset._engine.decoder.stored cimport Stored
from midset._engine.encoder.sources cimport RunSource, Source, quick_to_reread
from midset._engine.fields cimport HEIGHTS, STARTS
from midset._engine.query.point cimport Found, find_absent, locate

from midset._engine.query.searchable import as_integer

cdef object WORDS = 2**<object>64


cdef class Absent(Stored):
    """The compiled base that only MidSet has: single queries, with no Python frame between."""

    def next_absent(self, value, /):
        """The smallest non-member that is `value` or more, or None if the universe has none."""
        cdef Found found
        integer = max(PyNumber_Index(value), 0)
        if integer >= (self._universe or WORDS):
            return None
        locate(&self.record, integer, &found)
        if found.rank == self.record.count or integer != found.member:
            return integer
        return _absent(self, found.member - found.rank)

    def select_absent(self, index, /):
        """The non-member of that rank. Within a universe, a negative one counts from its end."""
        rank = PyNumber_Index(index)
        cdef int overflow
        cdef long long small = PyLong_AsLongLongAndOverflow(rank, &overflow)  # -1 if it is not
        if small >= 0:
            absent = _absent(self, small)
        else:
            if rank < 0 and self._universe is not None:
                rank += self._universe - self.record.count
            absent = _absent(self, PyLong_AsUnsignedLongLong(rank)) if 0 <= rank < WORDS else None
        if absent is None:
            raise IndexError(f"index {index} is out of range for {self._absent_ones()}")
        return absent

    def _absent_ones(self):
        if self._universe is None:
            return "the non-members of a set with no universe"
        return f"{self._universe - self.record.count} non-members"

    def index(self, value, start=0, stop=None, /):
        """The place of a member, as in a sorted list, and within self[start:stop]."""
        cdef Found found = Found(self.record.count, 0)
        integer = as_integer(value)
        if integer is not None and 0 <= integer < WORDS:
            locate(&self.record, integer, &found)
        start, stop, _ = slice(start, stop).indices(self.record.count)
        if not start <= found.rank < stop or integer != found.member:
            raise ValueError(f"{value!r} is not in the set")
        return found.rank


cdef object _absent(Stored stored, uint64_t rank):
    """The non-member of a rank, or None if the universe ends first."""
    cdef uint64_t absent = 0
    return absent if find_absent(&stored.record, stored._ceiling, rank, &absent) else None


@cython.final
@cython.internal
cdef class _HeightCursor:
    cdef Cursor cursor

    def __cinit__(self, Stored stored not None):
        self.cursor = cursor_before(&stored.record)

    def __dealloc__(self):
        free_page(&self.cursor.page)

    cdef uint64_t members_up_to(self, uint64_t height) except? 0 nogil:
        """How many have this height or less. It is never less than the one asked about before."""
        cdef Cursor* cursor = &self.cursor
        cdef Page* page = &cursor.page
        cdef uint64_t low = cursor.next_block, high = cursor.record.pages, middle
        if not high:
            return 0
        if low == 0 or (low < high and self.block_height(low) <= height):
            while high - low > 1:
                middle = (low + high) >> 1
                low, high = (middle, high) if self.block_height(middle) <= height else (low, middle)
            turn_page(cursor, low)
        low, high = cursor.at, page.end
        while low < high:
            middle = (low + high) >> 1
            if page.firsts[middle] - page.ranks[middle] <= height:
                low = middle + 1
            else:
                high = middle
        cursor.at = low
        return page.ranks[low]

    cdef inline uint64_t block_height(self, uint64_t k) noexcept nogil:
        return first_member(self.cursor.record, k) - first_rank(self.cursor.record, k)


def select_absent_sorted(Stored stored, ranks):
    """Replace ascending 64-bit `ranks`, all in range, with their non-members."""
    cdef _HeightCursor heights = _HeightCursor(stored)
    cdef View view = View(ranks, True)
    cdef uint64_t* items = <uint64_t*>view.data
    cdef uint64_t count = len(ranks), i
    with nogil:
        for i in range(count):
            heed_now_and_then(i)
            items[i] += heights.members_up_to(items[i])


@cython.final
@cython.internal
cdef class _Gaps(RunSource):
    cdef Stored stored
    cdef Cursor cursor
    cdef uint64_t ceiling
    cdef uint64_t next  # the least value that has not been dealt with
    cdef bint done

    def __dealloc__(self):
        free_page(&self.cursor.page)

    cdef int rewind(self) except -1 nogil:
        free_page(&self.cursor.page)
        self.cursor, self.next, self.done = cursor_before(&self.stored.record), 0, False
        advance(&self.cursor)
        return RunSource.rewind(self)

    cdef bint next_run(self) except -1 nogil:
        cdef Cursor* cursor = &self.cursor
        self.left = 0
        while not self.left and not self.done:
            self.height = self.next - self.rank
            if cursor.done or cursor.first > self.ceiling:
                self.left, self.done = self.ceiling - self.next + 1, True
            else:
                self.left, self.done = cursor.first - self.next, cursor.last >= self.ceiling
                self.next = cursor.last + 1
                advance(cursor)
        return self.left != 0


def gaps(Stored stored not None, uint64_t ceiling):
    """A source of the non-members up to `ceiling`, which must be no more than a set can have."""
    cdef _Gaps source = _Gaps()
    source.stored, source.ceiling, source.slope = stored, ceiling, 1
    with nogil:
        source.survey()
    return quick_to_reread(source)


@cython.final
@cython.internal
cdef class _Shifted(Source):
    cdef Source source
    cdef uint64_t offset

    cdef int rewind(self) except -1 nogil:
        return self.source.rewind()

    cdef int read(self, int role, uint64_t* out, uint64_t count) except -1 nogil:
        cdef uint64_t i
        self.source.read(role, out, count)
        for i in range(0 if role == STARTS else count):
            out[i] += self.offset
        return 0


def shifted(Source source not None, uint64_t offset):
    """A source with `offset` added, modulo 2**64, to each member. They must all wrap, or none."""
    cdef _Shifted moved = _Shifted()
    moved.source, moved.offset, moved.slope = source, offset, source.slope
    moved.count, moved.runs = source.count, source.runs
    moved.low, moved.high = source.low + offset, source.high + offset
    return moved


def list_run_ends(Source source not None, starts, stops):
    """Fill two arrays that have a 64-bit word for each run. A stop of 2**64 becomes 0."""
    cdef View first_view = View(starts, True), stop_view = View(stops, True)
    cdef uint64_t* firsts = <uint64_t*>first_view.data
    cdef uint64_t* ends = <uint64_t*>stop_view.data
    cdef uint64_t j, height
    with nogil:
        source.rewind()
        source.read(HEIGHTS, firsts, source.runs)
        source.rewind()
        source.read(STARTS, ends, source.runs)
        for j in range(source.runs):
            height = firsts[j]
            firsts[j] += ends[j]
            ends[j] = height + (ends[j + 1] if j + 1 < source.runs else source.count)
