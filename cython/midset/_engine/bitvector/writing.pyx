"""Writes a bit vector from a source, in two passes, with little more than a stretch in memory.

The first pass takes the marks, which settle the directories. The second writes their stretches.
"""

cimport cython
from libc.stdint cimport UINT64_MAX, uint64_t, uint8_t
from libc.stdlib cimport free
from libc.string cimport memset

from midset._codec.bits cimport SLACK, Writer, bit_length, put, put_short
from midset._codec.codes cimport write_balanced
from midset._codec.interrupts cimport heed_interrupts
from midset._engine.bitvector.nodes cimport (
    DIRECTORY, KIND_BITS, LONGEST_LEAF, PADDING, SHIFT_BITS, Directory, Node, TableRow,
    hint_shift, hints_per_bit, stretch_start, with_table,
)
from midset._engine.bitvector.passage cimport OnesRun, Passage
from midset._engine.bitvector.planning cimport Planner
from midset._engine.encoder.sources cimport RunList, RunSource, Source
from midset._engine.fields cimport PLAIN, write_number
from midset._engine.kernel.dispatch cimport kernel
from midset._engine.memory cimport allocate, reallocate

from midset._format import bitvector as numbers
from midset._format import constants

cdef uint64_t FIRST_BYTE = constants.VECTOR_FAMILY + constants.VECTOR_VERSION
cdef uint64_t RUNS_PER_MARK = numbers.RUNS_PER_MARK, MOST_MARKS = numbers.MOST_MARKS
cdef uint64_t MARKS_PER_STRETCH = numbers.MARKS_PER_STRETCH, STRAY_MARKS = numbers.STRAY_MARKS
cdef uint64_t STRETCHES_PER_MARKED = numbers.STRETCHES_PER_MARKED

# A node that is no directory has few marks, or else a short span.
cdef uint64_t MOST_HELD = max((MOST_MARKS + 1) * RUNS_PER_MARK, <uint64_t>LONGEST_LEAF // 2) + 1

cdef enum:
    HEIGHTS_AT_ONCE = 256


cdef int _changed() except -1 nogil:
    with gil:
        raise ValueError("the values changed while they were being read")


@cython.final
@cython.internal
cdef class _RunFeed:
    """The runs of any source, one at a time. After the last, a run starts at UINT64_MAX."""

    cdef Source source
    cdef bint gives_runs
    cdef bint lists_runs
    cdef OnesRun run
    cdef uint64_t number  # of the next run
    cdef uint64_t heights[HEIGHTS_AT_ONCE]  # for a source that is read member by member

    def __cinit__(self, Source source not None):
        self.source, self.gives_runs = source, isinstance(source, RunSource)
        self.lists_runs = isinstance(source, RunList)

    cdef int rewind(self) except -1 nogil:
        self.source.rewind()
        self.run, self.number = OnesRun(0, 0, 0), 0
        self.read_heights(0)
        return self.advance()

    cdef inline int read_heights(self, uint64_t rank) except -1 nogil:
        cdef uint64_t count = min(self.source.count - rank, <uint64_t>HEIGHTS_AT_ONCE)
        if count and not self.gives_runs and not self.lists_runs:
            self.source.read(PLAIN, self.heights, count)
            heed_interrupts(count)
        return 0

    cdef inline int advance(self) except -1 nogil:
        cdef uint64_t rank = self.run.rank + self.run.stop - self.run.start, end = rank, height
        if rank >= self.source.count:
            self.run = OnesRun(UINT64_MAX, UINT64_MAX, rank)
            return 0
        if self.gives_runs:
            self.source.rank = rank
            (<RunSource>self.source).next_run()
            height, end = (<RunSource>self.source).height, rank + (<RunSource>self.source).left
        elif self.lists_runs:
            height = (<RunList>self.source).heights[self.number]
            end = (<RunList>self.source).starts[self.number + 1]
        else:
            height = self.heights[rank % HEIGHTS_AT_ONCE]
            while end < self.source.count and self.heights[end % HEIGHTS_AT_ONCE] == height:
                end += 1
                if end % HEIGHTS_AT_ONCE == 0:
                    self.read_heights(end)
        if height + end <= height + rank or (rank and height + rank <= self.run.stop):
            _changed()
        self.run = OnesRun(height + rank, height + end, rank)
        self.number += 1
        return 0


cdef struct Marks:
    const uint64_t* starts
    uint64_t count


cdef Directory _grid_for(uint64_t start, uint64_t span, Marks marks) noexcept nogil:
    """The twin of `grid_for`. The rest of the directory is left as zeros."""
    cdef uint64_t low = marks.starts[STRAY_MARKS] - start
    cdef uint64_t high = marks.starts[marks.count - 1 - STRAY_MARKS] - start
    cdef uint64_t wanted = (high - low) // marks.count * MARKS_PER_STRETCH, marked, i
    cdef uint64_t shift = bit_length(max(wanted, <uint64_t>LONGEST_LEAF - 1))
    cdef Directory grid
    while True:
        marked = 1
        for i in range(1, marks.count):
            marked += (marks.starts[i] - start) >> shift != (marks.starts[i - 1] - start) >> shift
        if (high - low) >> shift < STRETCHES_PER_MARKED * marked:
            break
        shift += 1
    memset(&grid, 0, sizeof(grid))
    grid.shift, grid.first_cell = shift, max(low >> shift, <uint64_t>1) - 1
    grid.last = min((high >> shift) + 1, (span - 1) >> shift) - grid.first_cell
    return grid


@cython.final
@cython.internal
cdef class _VectorWriter:
    cdef _RunFeed feed
    cdef Planner planner
    cdef Writer writer
    cdef uint64_t* marks
    cdef OnesRun* held

    def __cinit__(self, Source source):
        self.feed, self.planner = _RunFeed(source), Planner()
        self.marks = <uint64_t*>allocate(source.runs // RUNS_PER_MARK + 1, sizeof(uint64_t))
        self.held = <OnesRun*>allocate(MOST_HELD, sizeof(OnesRun))

    def __dealloc__(self):
        free(self.writer.data)
        free(self.marks)
        free(self.held)

    cdef int reserve(self, uint64_t bits) except -1 nogil:
        cdef uint64_t room = ((self.writer.position + bits) >> 3) + 1
        if room > self.writer.room:
            room += room >> 1
            self.writer.data = <uint8_t*>reallocate(self.writer.data, room + SLACK, 1)
            self.writer.room = room
        return 0

    cdef uint64_t take_marks(self, uint64_t length) except? -1 nogil:
        """Returns how many there are."""
        cdef uint64_t count = 0, due = 0
        self.feed.rewind()
        while self.feed.run.start != UINT64_MAX:
            if self.feed.number > self.feed.source.runs or self.feed.run.stop > length:
                _changed()
            if self.feed.number > due:
                self.marks[count] = self.feed.run.start
                count, due = count + 1, due + RUNS_PER_MARK
                heed_interrupts(RUNS_PER_MARK)
            self.feed.advance()
        self.feed.rewind()
        return count

    cdef int write_vector(self, uint64_t length) except -1 nogil:
        cdef Marks marks = Marks(self.marks, self.take_marks(length))
        self.reserve(4 * 64)
        put_short(&self.writer, FIRST_BYTE, 8)
        write_number(&self.writer, length)
        write_balanced(&self.writer, self.feed.source.count, length)
        if length and self.write_node(0, length, marks) != self.feed.source.count:
            _changed()
        self.reserve(8 * (1 + PADDING + 4))
        put_short(&self.writer, 1, 1)
        put_short(&self.writer, 0, (0 - self.writer.position) % 8 + 8 * PADDING)
        put(&self.writer, kernel.checksum(self.writer.data, self.writer.position >> 3, 0), 32)
        return 0

    cdef uint64_t write_node(self, uint64_t start, uint64_t stop, Marks marks) except? -1 nogil:
        """Returns its ones."""
        if marks.count > MOST_MARKS and stop - start > LONGEST_LEAF:
            return self.write_directory(start, stop, marks)
        cdef uint64_t count = 0, ones = 0
        while self.feed.run.start < stop:
            if count == MOST_HELD:
                _changed()
            self.held[count] = self.feed.run
            count += 1
            ones += min(self.feed.run.stop, stop) - max(self.feed.run.start, start)
            if self.feed.run.stop > stop:
                break
            self.feed.advance()
        heed_interrupts(8 * count + 1)
        self.reserve(self.planner.plan(Passage(start, stop, self.held, count)))
        self.planner.write(&self.writer, 0)
        return ones

    cdef uint64_t write_directory(
        self, uint64_t start, uint64_t stop, Marks marks
    ) except? -1 nogil:
        cdef Node node = Node(stop - start, 0, 0, self.writer.position)
        cdef Directory grid = _grid_for(start, node.span, marks)
        cdef uint64_t last_cell = grid.first_cell + grid.last, end, i
        cdef const uint64_t* last_mark = marks.starts + marks.count
        cdef Marks own = Marks(marks.starts, 0)
        self.reserve(3 * 64)
        put_short(&self.writer, DIRECTORY << SHIFT_BITS | grid.shift, KIND_BITS + SHIFT_BITS)
        write_balanced(&self.writer, last_cell, (node.span - 1) >> grid.shift)
        write_balanced(&self.writer, grid.first_cell, last_cell)
        grid.stretches = self.writer.position
        cdef TableRow* rows = <TableRow*>allocate(grid.last + 2, sizeof(TableRow))
        try:
            rows[0] = TableRow(0, 0)
            for i in range(grid.last + 1):
                end = start + stretch_start(&grid, node.span, i + 1)
                own = Marks(own.starts + own.count, 0)
                while own.starts + own.count < last_mark and own.starts[own.count] < end:
                    own.count += 1
                node.ones += self.write_node(start + stretch_start(&grid, node.span, i), end, own)
                rows[i + 1] = TableRow(node.ones, self.writer.position - grid.stretches)
            if node.ones == 0 or node.ones == node.span:
                _changed()
            self.write_table(node, grid, rows)
        finally:
            free(rows)
        return node.ones

    cdef int write_table(self, Node node, Directory grid, const TableRow* rows) except -1 nogil:
        cdef uint64_t written = self.writer.position - node.start, bit, total, rank, i, j
        node.size = written
        cdef Directory table = with_table(grid, node)
        while table.entries != self.writer.position:  # lengthen the guess until the two agree
            node.size += self.writer.position - table.entries
            table = with_table(grid, node)
        self.reserve(node.size - written)
        for i in range(table.last + 2):
            put(&self.writer, rows[i].rank, table.rank_width)
            put(&self.writer, rows[i].offset, table.offset_width)
        for bit in range(2):
            i, total = 0, node.ones if bit else node.span - node.ones
            for j in range(hints_per_bit(&table)):
                rank = min(j << hint_shift(&table, total), total - 1)
                while i < table.last and rank >= (
                    rows[i + 1].rank if bit
                    else stretch_start(&table, node.span, i + 1) - rows[i + 1].rank
                ):
                    i += 1
                put(&self.writer, i, table.hint_width)
        return 0


def encode_vector(uint64_t length, Source source not None):
    """The source is a set whose members are all below the length."""
    cdef _VectorWriter output = _VectorWriter(source)
    with nogil:
        output.write_vector(length)
    return output.writer.data[:output.writer.position >> 3]
