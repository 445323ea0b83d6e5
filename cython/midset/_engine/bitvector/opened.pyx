"""The compiled base of BitVector: its buffer, and queries with no Python frame between."""

from cpython.long cimport PyLong_AsLongLongAndOverflow
from cpython.number cimport PyNumber_Index
from cpython.pycapsule cimport PyCapsule_GetPointer
from cpython.pyport cimport PY_SSIZE_T_MAX
from libc.stdint cimport uint8_t

from midset._codec.bits cimport Reader, lowest_one, reader_of, take
from midset._codec.codes cimport read_balanced
from midset._codec.interrupts cimport heed_interrupts
from midset._engine.bitvector.nodes cimport (
    DIRECTORY, PADDING, Memory, Node, kind_of, open_directory,
)
from midset._engine.bitvector.root cimport GET, RANK, SELECT, Queries
from midset._engine.fields cimport damaged, read_number
from midset._engine.kernel.dispatch cimport kernel

from functools import cache
from importlib import import_module

from midset._engine.kernel import dispatch
from midset._format.bitvector import check_vector

cdef enum:
    BATCH = 4096  # the queries between looks for Ctrl-C
    QUERY_WORK = 64  # a query takes about as long as handling this many members

cdef dict QUESTIONS = {"get": GET, "rank": RANK, "select": SELECT}


@cache
def _queries_for(str instruction_set):
    name = "avx2" if instruction_set.startswith("avx") else "portable"
    return import_module(f"midset._engine.bitvector.{name}").KERNEL


cdef int _read_header(Node* root, const uint8_t* data, uint64_t size) except -1 nogil:
    """The twin of the start of `decode_vector`."""
    cdef Reader reader = reader_of(data, size)
    cdef uint64_t last = size - 4 - PADDING - 1  # the byte that has the closing one bit
    reader.position = reader.end - 32
    if size < 2 + PADDING + 4 or take(&reader, 32) != kernel.checksum(data, size - 4, 0):
        damaged("the checksum does not match")
    reader.position = 8 * (last + 1)
    if data[last] == 0 or take(&reader, 8 * PADDING):
        damaged("it has no end")
    reader.position = 8
    cdef uint64_t length = read_number(&reader), ones = read_balanced(&reader, length)
    cdef uint64_t end = 8 * last + 7 - lowest_one(data[last])
    if reader.position > end:
        damaged("it ends too soon")
    root[0] = Node(length, ones, end - reader.position, reader.position)
    return 0


cdef inline uint64_t _as_word(object integer) except? 0:
    """What is negative or huge comes out above any length."""
    cdef int overflow
    return <uint64_t>PyLong_AsLongLongAndOverflow(PyNumber_Index(integer), &overflow)


cdef inline bint _as_bit(object bit) except -1:
    if bit == 1:
        return True
    if bit == 0:
        return False
    raise ValueError(f"bit is {bit!r}; it must be 0 or 1")


cdef class OpenVector:
    """It is opened once and never changes, so threads can share it."""

    def __cinit__(self):
        """Until it is opened, it is an empty vector, and no query reaches its memory."""
        self.root.queries = <const Queries*>PyCapsule_GetPointer(
            _queries_for(dispatch.name()), "midset.queries"
        )

    def _open(self, buffer):
        if self.view is not None:
            raise TypeError("already open")
        self.view = View(buffer)
        cdef const uint8_t* data = <const uint8_t*>self.view.data
        cdef uint64_t size = self.view.size
        cdef Root* root = &self.root
        cdef Node node
        check_vector(data[:min(size, <uint64_t>1)])
        with nogil:
            _read_header(&node, data, size)
        root.memory = Memory(data, size - 8)
        root.is_directory = node.span and kind_of(root.memory, node) == DIRECTORY
        if root.is_directory:
            root.directory = open_directory(root.memory, node)
        root.node = node

    def _buffer(self):
        return self.view.owner

    @property
    def _length(self):
        """Unlike `len`, this has no limit on 32 bits."""
        return self.root.node.span

    def __len__(self):
        if self.root.node.span > <uint64_t>PY_SSIZE_T_MAX:
            raise OverflowError(f"a length of {self.root.node.span} does not fit in len()")
        return self.root.node.span

    def __getitem__(self, index):
        if type(index) is not int:
            if not hasattr(index, "__index__") or getattr(index, "ndim", 0):
                return self._pick(index)
            index = PyNumber_Index(index)
        cdef uint64_t x = _as_word(index + self.root.node.span if index < 0 else index), rank
        if x >= self.root.node.span:
            raise IndexError(f"index {index} is out of range for {self.root.node.span} bits")
        return <int>self.root.queries.get_rank(&self.root, x, &rank)

    def count(self, bit=1):
        """How many of the bits are `bit`."""
        return count_of(&self.root, _as_bit(bit))

    def rank(self, x, bit=1):
        """How many of the bits below `x` are `bit`, for 0 <= x <= len(self)."""
        cdef uint64_t place = _as_word(x)
        cdef bint wanted = _as_bit(bit)
        if place > self.root.node.span:
            raise IndexError(f"index {x} is out of range for {self.root.node.span} bits")
        cdef uint64_t ones = self.root.queries.rank(&self.root, place)
        return ones if wanted else place - ones

    def select(self, i, bit=1):
        """The position of the `bit` that has `i` such bits before it."""
        cdef uint64_t index = _as_word(i)
        cdef bint wanted = _as_bit(bit)
        cdef uint64_t count = count_of(&self.root, wanted)
        if index >= count:
            kind = "ones" if wanted else "zeros"
            raise IndexError(f"index {i} is out of range for {count} {kind}")
        return self.root.queries.select(&self.root, index, wanted)

    def _answer(self, str call, bit, words):
        """Replace 64-bit words with their answers, or return the place of one out of range."""
        cdef View view = View(words, True)
        cdef const Root* root = &self.root
        cdef int question = QUESTIONS[call]
        cdef bint wanted = _as_bit(bit)
        cdef uint64_t* items = <uint64_t*>view.data
        cdef uint64_t count = view.size // 8, limit = root.node.span + (question == RANK), i = 0
        if question == SELECT:
            limit = count_of(root, wanted)
        with nogil:
            while i < count and items[i] < limit:
                i += 1
        if i < count:
            return i
        with nogil:
            while count:
                i = min(count, <uint64_t>BATCH)
                heed_interrupts(i * QUERY_WORK)
                root.queries.answer(root, question, wanted, items, i)
                items, count = items + i, count - i
