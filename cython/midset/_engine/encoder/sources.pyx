"""What the encoder reads from: a set or sequence that it can stream, more than once.

The encoder passes over its input more than once, to sample it and to code it. A source gives it
the heights of the members, or the heights or starts of their runs, a chunk at a time. So no input
is ever expanded, whatever its form.
"""

from libc.stdlib cimport free
from libc.string cimport memcpy

from midset._codec.interrupts cimport heed_now_and_then
from midset._engine.fields cimport HEIGHTS, PLAIN, STARTS
from midset._engine.memory cimport resize_words

from midset._format.constants import MAX_MEMBERS
from midset._format.errors import LimitError

cdef uint64_t MOST = MAX_MEMBERS


cdef class Source:
    cdef int rewind(self) except -1 nogil:
        self.rank = 0
        return 0

    cdef int read(self, int role, uint64_t* out, uint64_t count) except -1 nogil:
        """The next `count` numbers of one role. The starts end with the count of members."""
        return 0

    cdef int read_runs(self, uint64_t* heights, uint64_t* starts) except -1 nogil:
        """The height and the start of every run."""
        self.rewind()
        self.read(HEIGHTS, heights, self.runs)
        self.rewind()
        return self.read(STARTS, starts, self.runs)

    @property
    def largest(self):
        """The largest member, or 0 if there is none."""
        return self.high + self.slope * (self.count - 1) if self.count else 0

    def list_runs(self):
        """The height and the length of each run."""
        cdef RunList runs = _listed(self)
        return [(runs.heights[j], runs.starts[j + 1] - runs.starts[j]) for j in range(runs.runs)]


cdef class RunSource(Source):
    """A source whose natural unit is the run."""

    cdef bint next_run(self) except -1 nogil:
        """Set `height` and `left` to the next whole run, if there is one."""
        return False

    cdef int rewind(self) except -1 nogil:
        self.rank = self.left = 0
        return 0

    cdef int survey(self) except -1 nogil:
        self.rewind()
        while self.next_run():
            if self.runs == 0:
                self.low = self.height
            self.high = self.height
            self.runs += 1
            self.count += self.left
            self.rank += self.left
            heed_now_and_then(self.runs)
        return 0

    cdef int read(self, int role, uint64_t* out, uint64_t count) except -1 nogil:
        cdef uint64_t i, taken
        for i in range(count):
            if self.left == 0 and not self.next_run():
                self.left = 1  # a run past the end, whose start is the count
            out[i] = self.rank if role == STARTS else self.height
            taken = 1 if role == PLAIN else self.left
            self.left -= taken
            self.rank += taken
        return 0


cdef class RunList(Source):
    """Runs held in memory, added in order."""

    def __cinit__(self, uint64_t slope):
        self.slope = slope
        self.reserve(0)
        self.starts[0] = 0

    def __dealloc__(self):
        free(self.heights)
        free(self.starts)

    cdef int reserve(self, uint64_t room) except -1 nogil:
        self.heights = resize_words(self.heights, room)
        self.starts = resize_words(self.starts, room + 1)
        self.room = room
        return 0

    cdef int append(self, uint64_t first, uint64_t length) except -1 nogil:
        """Add `length` members, from `first` on. They join the last run if they continue it."""
        cdef uint64_t height = first - self.slope * self.count
        if length > MOST - self.count:
            with gil:
                raise LimitError(f"a set can have at most {MOST:,} members")
        if self.runs == self.room:
            self.reserve(2 * self.room + 64)
        self.heights[self.runs] = height
        self.runs += self.runs == 0 or height != self.high
        self.count += length
        self.starts[self.runs] = self.count
        self.low, self.high = self.heights[0], height
        return 0

    cdef int rewind(self) except -1 nogil:
        self.rank = self.at = 0
        return 0

    cdef int read(self, int role, uint64_t* out, uint64_t count) except -1 nogil:
        cdef const uint64_t* items = self.starts if role == STARTS else self.heights
        cdef uint64_t at = self.at, rank = self.rank, i
        if role != PLAIN:
            memcpy(out, items + at, 8 * count)
            self.at += count
            return 0
        for i in range(count):
            out[i] = items[at]
            rank += 1
            at += rank == self.starts[at + 1]
        self.at, self.rank = at, rank
        return 0


cdef RunList _listed(Source source):
    cdef RunList runs = RunList(source.slope)
    runs.count, runs.runs, runs.low, runs.high = source.count, source.runs, source.low, source.high
    with nogil:
        runs.reserve(source.runs)
        source.read_runs(runs.heights, runs.starts)
        runs.starts[source.runs] = source.count
    return runs


cdef Source quick_to_reread(Source source):
    """Hold the runs in memory, where finding them anew is slow and they take at most 16 MB."""
    return source if isinstance(source, RunList) or source.runs > 1 << 20 else _listed(source)
