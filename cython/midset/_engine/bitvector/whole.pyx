"""Reads a whole bit vector, as its runs of ones. Unlike a query, this checks everything."""

cimport cython
from libc.stdint cimport uint64_t, uint8_t
from libc.string cimport memset

from midset._codec.bits cimport WORD_BITS, leading_zeros
from midset._codec.interrupts cimport heed_interrupts
from midset._codec.views cimport View
from midset._engine.bitvector.leaves cimport (
    GapLayout, RunReader, gap_layout, open_runs, read_run,
)
from midset._engine.bitvector.nodes cimport (
    CONSTANT, DEEPEST, DIRECTORY, GAPS, LONGEST_LEAF, RAW, SPLIT, Directory, Memory, Node, TableRow,
    hint_at, hint_shift, hints_per_bit, kind_of, left_half, ones_before, open_directory,
    right_half, table_row, stretch_of, stretch_start, window,
)
from midset._engine.bitvector.opened cimport OpenVector
from midset._engine.encoder.sources cimport RunSource, quick_to_reread
from midset._engine.fields cimport damaged
from midset._engine.shapes cimport Array, set_item

cdef enum:
    AT_ONCE = 1 << 20  # the most ones that are written out between looks for Ctrl-C


cdef struct Branch:
    # A split or a directory, some of whose children are still to be read.
    Node node
    bint is_split
    Directory directory
    uint64_t next
    uint64_t last


cdef int _check_fit(Node child, Node parent) except -1 nogil:
    cdef uint64_t offset = child.start - parent.start
    if child.ones > child.span or offset > parent.size or child.size > parent.size - offset:
        damaged("a node does not fit in its parent")
    return 0


cdef int _check_table(Memory memory, Node node, const Directory* table) except -1 nogil:
    """Its ends and its hints. The entries between are checked as the stretches that they make."""
    cdef uint64_t count = table.last + 1, bit, total, j, rank, i
    cdef uint64_t stretch_bits = table.entries - table.stretches
    if count > node.size or stretch_bits > node.size:
        damaged("a directory is too short for its table")
    cdef TableRow first = table_row(memory, table, 0), last = table_row(memory, table, count)
    if first.rank or first.offset or last.rank != node.ones or last.offset != stretch_bits:
        damaged("a directory does not add up")
    for bit in range(2):
        total = node.ones if bit else node.span - node.ones
        for j in range(hints_per_bit(table)):
            heed_interrupts(1)
            rank, i = min(j << hint_shift(table, total), total - 1), hint_at(memory, table, bit, j)
            if i >= count or not (
                _bits_before(memory, node, table, bit, i) <= rank
                < _bits_before(memory, node, table, bit, i + 1)
            ):
                damaged("a directory has a wrong hint")
    return 0


cdef inline uint64_t _bits_before(
    Memory memory, Node node, const Directory* table, bint bit, uint64_t i
) noexcept nogil:
    cdef uint64_t ones = ones_before(memory, table, i)
    return ones if bit else stretch_start(table, node.span, i) - ones


@cython.final
@cython.internal
cdef class _Ones(RunSource):
    cdef OpenVector vector
    cdef Memory memory
    cdef Branch branches[DEEPEST]
    cdef uint64_t depth
    cdef bint started
    # The runs of ones that are not given yet: those of one leaf, and one that it may continue.
    cdef uint64_t edges[2 * LONGEST_LEAF + 4]
    cdef uint64_t at
    cdef uint64_t end
    cdef uint64_t x  # the bits that have been read
    cdef uint64_t unread[2]  # the zeros and the ones that the current leaf has yet to give

    def __cinit__(self, OpenVector vector not None):
        self.vector, self.memory, self.slope = vector, vector.root.memory, 1

    cdef int rewind(self) except -1 nogil:
        self.depth = self.at = self.end = self.x = 0
        self.started = False
        return RunSource.rewind(self)

    cdef bint next_run(self) except -1 nogil:
        while self.end - self.at <= 2 and (self.depth or not self.started):
            self.edges[0], self.edges[1] = self.edges[self.at], self.edges[self.at + 1]
            self.at, self.end = 0, self.end - self.at
            self.enter_next()
        if self.at == self.end:
            return False
        self.height = self.edges[self.at] - self.rank
        self.left = self.edges[self.at + 1] - self.edges[self.at]
        self.at += 2
        return True

    cdef int enter_next(self) except -1 nogil:
        if not self.started:
            self.started = True
            return self.enter(self.vector.root.node)
        cdef Branch* branch = &self.branches[self.depth - 1]
        cdef Node child
        cdef TableRow row
        if branch.is_split:
            child = left_half(self.memory, branch.node)
            if child.start - branch.node.start > LONGEST_LEAF:
                damaged("the head of a split is too long")
            child = right_half(branch.node, child) if branch.next else child
        else:
            row = table_row(self.memory, &branch.directory, branch.next)
            child = stretch_of(self.memory, &branch.directory, branch.node.span, branch.next, row)
        _check_fit(child, branch.node)
        branch.next += 1
        return self.enter(child)

    cdef int enter(self, Node node) except -1 nogil:
        """Read a leaf, or make ready to read the children of any other node."""
        cdef uint64_t kind = kind_of(self.memory, node) if node.span else CONSTANT
        cdef Branch* branch = &self.branches[self.depth]
        heed_interrupts(1 + min(node.size, <uint64_t>LONGEST_LEAF))
        if kind != SPLIT and kind != DIRECTORY:
            self.read_leaf(kind, node)
            branch = self.branches
            while self.depth and branch[self.depth - 1].next > branch[self.depth - 1].last:
                self.depth -= 1
            return 0
        if self.depth == DEEPEST:
            damaged("the nodes are too deep")
        branch.node, branch.is_split, branch.next, branch.last = node, kind == SPLIT, 0, 1
        if kind == DIRECTORY:
            branch.directory = open_directory(self.memory, node)
            branch.last = branch.directory.last
            _check_table(self.memory, node, &branch.directory)
        self.depth += 1
        return 0

    cdef int read_leaf(self, uint64_t kind, Node node) except -1 nogil:
        cdef uint64_t end = node.start + node.size, position = node.start
        self.unread[0], self.unread[1] = node.span - node.ones, node.ones
        if kind == CONSTANT:
            self.add(node.ones != 0, node.span)
        elif node.size > LONGEST_LEAF:
            damaged("a leaf is too long")
        elif kind == RAW:
            position = self.read_raw(position, end)
        else:
            position = self.read_gaps(node, end) if kind == GAPS else self.read_lengths(node, end)
        if position != end:
            damaged("a node does not end where the next starts")
        return 0

    cdef inline int add(self, bint bit, uint64_t length) except -1 nogil:
        if length > self.unread[bit]:
            damaged("a leaf has the wrong count")
        if bit and length:
            if self.end == 0 or self.edges[self.end - 1] != self.x:
                self.edges[self.end] = self.x
                self.end += 2
            self.edges[self.end - 1] = self.x + length
        self.unread[bit] -= length
        self.x += length
        return 0

    cdef inline uint64_t alike(self, bint bit, uint64_t position, uint64_t end) noexcept nogil:
        """How many stored bits from `position` on, and before `end`, are all `bit`."""
        cdef uint64_t count = 0, more = WORD_BITS, flip = 0 - <uint64_t>bit
        while more == WORD_BITS:
            more = leading_zeros(window(self.memory, position + count) ^ flip | 1)
            more = min(more, <uint64_t>WORD_BITS, end - position - count)
            count += more
        return count

    # Each of these returns the stored bit at which it stopped.

    cdef uint64_t read_raw(self, uint64_t position, uint64_t end) except? 0 nogil:
        cdef uint64_t length
        cdef bint bit = False
        while position < end:
            length = self.alike(bit, position, end)
            self.add(bit, length)
            position, bit = position + length, not bit
        return position

    cdef uint64_t read_gaps(self, Node node, uint64_t end) except? 0 nogil:
        cdef GapLayout layout = gap_layout(node)
        cdef uint64_t position = layout.bunches, i, plane, gap
        if layout.few > node.size:
            damaged("a leaf is too short for its gaps")
        for i in range(layout.few):
            if position >= end:
                damaged("a leaf is too short for its gaps")
            gap = self.alike(True, position, end)
            position += gap + 1
            if gap > node.span >> layout.shift:
                damaged("a leaf does not fit its span")
            for plane in reversed(range(layout.shift)):
                gap = 2 * gap + (window(self.memory, layout.planes + plane * layout.few + i) >> 63)
            self.add(not layout.rare, gap)
            self.add(layout.rare, 1)
        self.add(not layout.rare, self.unread[not layout.rare])
        return position

    cdef uint64_t read_lengths(self, Node node, uint64_t end) except? 0 nogil:
        cdef RunReader reader = open_runs(self.memory, node)
        cdef bint bit = reader.bit
        cdef uint64_t scale
        while reader.position < end:
            scale = reader.scale if bit == reader.bit else reader.other_scale
            self.add(bit, read_run(self.memory, &reader, scale))
            bit = not bit
        self.add(bit, self.unread[bit])
        self.add(not bit, self.unread[not bit])
        return reader.position

    cdef inline uint64_t first(self) noexcept nogil:
        """Where the current run starts."""
        return self.height + self.rank


def check_whole(OpenVector vector):
    cdef _Ones ones = _Ones(vector)
    with nogil:
        ones.survey()


def ones_source(OpenVector vector):
    """The set of its ones, for an encoder."""
    cdef _Ones ones = _Ones(vector)
    with nogil:
        ones.survey()
    return quick_to_reread(ones)


def have_same_ones(OpenVector a, OpenVector b):
    cdef _Ones first = _Ones(a), second = _Ones(b)
    cdef bint more = True, same = True
    with nogil:
        while more and same:
            more = first.next_run()
            same = more == second.next_run()
            same = same and first.first() == second.first() and first.left == second.left
    return same


def list_ones(OpenVector vector, array):
    """Fill an array of 32- or 64-bit words with the positions of the ones."""
    cdef _Ones ones = _Ones(vector)
    cdef View view = View(array, True)
    cdef Array out = Array(view.data, array.itemsize == 8)
    cdef uint64_t room = len(array), done = 0, i
    with nogil:
        while ones.next_run():
            if ones.left > room - done:
                damaged("it has more ones than it says")
            for i in range(ones.left):
                set_item(out, done + i, ones.first() + i)
                if i % AT_ONCE == AT_ONCE - 1:
                    heed_interrupts(AT_ONCE)
            done += ones.left


def mark_ones(OpenVector vector, bits):
    """Set its ones, most significant first, in a buffer of zeros that is long enough."""
    cdef _Ones ones = _Ones(vector)
    cdef View view = View(bits, True)
    cdef uint8_t* data = <uint8_t*>view.data
    cdef uint64_t x, stop, width
    if 8 * view.size < vector.root.node.span:
        raise ValueError("the buffer is too short")
    with nogil:
        while ones.next_run():
            x, stop = ones.first(), ones.first() + ones.left
            while x < stop:
                if x % 8 or stop - x < 8:
                    width = min(8 - x % 8, stop - x)
                    data[x >> 3] |= <uint8_t>(0xFF00 >> width) >> (x % 8)
                else:
                    width = min((stop - x) & ~<uint64_t>7, <uint64_t>AT_ONCE)
                    memset(data + (x >> 3), 0xFF, width >> 3)
                    heed_interrupts(width >> 3)
                x += width
