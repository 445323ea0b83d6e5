"""Blocks of string keys: the twin of midset/_coder/keys.py."""

cimport cython
from cpython.bytearray cimport PyByteArray_AS_STRING, PyByteArray_GET_SIZE, PyByteArray_Resize
from cpython.mem cimport PyMem_Calloc, PyMem_Free
from cpython.unicode cimport PyUnicode_AsEncodedString, PyUnicode_DecodeUTF8
from libc.stdint cimport int64_t, uint32_t, uint64_t, uint8_t
from libc.string cimport memcmp, memcpy

from midset._codec.bits cimport Reader, put, reader_of, take
from midset._codec.finite cimport read_finite, write_finite
from midset._codec.streams cimport BitReader, BitWriter
from midset._codec.views cimport View
from midset._collection.keys_tables cimport (
    BLOCK, BYTES_PER_BIT, CONTEXTS, END, FIRST, LATER, SHARED, Context, Table, bound_tree,
    number_of, read_symbol, serving, table_of, write_rank,
)
from midset._engine.fields cimport damaged

import numpy as np

from midset._format import keys as numbers

assert (BLOCK, BYTES_PER_BIT, CONTEXTS) == (numbers.BLOCK, numbers.BYTES_PER_BIT, numbers.CONTEXTS)

cdef bytes EVERY_BYTE = bytes(range(256))


cdef void* _zeros(size_t count, size_t size) except NULL:
    cdef void* memory = PyMem_Calloc(count, size)
    if memory == NULL:
        raise MemoryError
    return memory


cdef inline uint8_t* _room(bytearray buffer, uint64_t size) except NULL:
    """The start of `buffer`, which may have moved to hold `size` bytes."""
    if size > <uint64_t>PyByteArray_GET_SIZE(buffer):
        PyByteArray_Resize(buffer, 2 * size)
    return <uint8_t*>PyByteArray_AS_STRING(buffer)


cdef inline bytes _utf8(key):
    return PyUnicode_AsEncodedString(key, "utf-8", "surrogatepass")


cdef inline uint8_t _clue(uint64_t length) noexcept:
    return min(length, <uint64_t>255)


cdef inline uint64_t _least_bits(uint64_t size) noexcept:
    return (size + BYTES_PER_BIT - 1) // BYTES_PER_BIT


@cython.final
cdef class Codebook:
    """The tables, read from a stream. Table 0 serves the contexts that have none."""

    cdef uint32_t* slots  # for each context, its own table
    cdef Table* tables
    cdef uint64_t count
    cdef bytearray symbols

    def __cinit__(self, BitReader reader not None, list contexts not None):
        cdef uint64_t start = reader.state.position, used = 0, m, size, t, i
        self.count, self.symbols = len(contexts) + 1, bytearray()
        self.slots = <uint32_t*>_zeros(CONTEXTS, sizeof(uint32_t))
        self.tables = <Table*>_zeros(self.count, sizeof(Table))
        self.tables[0] = table_of(0, 256, EVERY_BYTE)
        for t in range(1, self.count):
            self.slots[<uint32_t>contexts[t - 1]] = t
            m = numbers.SCALES[take(&reader.state, 3)]
            size = read_finite(&reader.state, bound_tree()) + 1
            self.tables[t] = table_of(m, size, NULL)
            for i in range(used, used + size):
                _room(self.symbols, i + 1)[i] = take(&reader.state, 8)
            used += size
            reader.check_end(start)
        for t in range(self.count - 1, 0, -1):  # only now have the symbols stopped moving
            used -= self.tables[t].tree.bound + 1
            self.tables[t].symbols = _room(self.symbols, 0) + used

    def __dealloc__(self):
        PyMem_Free(self.slots)
        PyMem_Free(self.tables)

    cdef inline uint8_t read(self, Reader* reader, Context context) noexcept:
        return read_symbol(reader, &self.tables[serving(self.slots, context)])


def write_tables(BitWriter writer not None, tables):
    cdef const uint8_t* symbols = tables.symbols
    cdef uint64_t scale, size, i
    for scale, size in zip(tables.scales.tolist(), tables.sizes.tolist()):
        writer.reserve(128 + 8 * size)
        put(&writer.state, scale, 3)
        write_finite(&writer.state, bound_tree(), size - 1)
        for i in range(size):
            put(&writer.state, symbols[i], 8)
        symbols += size


# Writing takes two passes over the symbols: one counts them, and one codes them.

@cython.final
cdef class _Counter:
    cdef uint64_t** rows  # for each context that has occurred, a count of each symbol
    cdef list contexts

    def __cinit__(self):
        self.contexts = []
        self.rows = <uint64_t**>_zeros(CONTEXTS, sizeof(uint64_t*))

    def __dealloc__(self):
        for context in self.contexts or ():
            PyMem_Free(self.rows[<uint32_t>context])
        PyMem_Free(self.rows)

    cdef inline int add(self, Context context, uint8_t symbol) except -1:
        cdef uint32_t number = number_of(context)
        if self.rows[number] == NULL:
            self.contexts.append(number)
            self.rows[number] = <uint64_t*>_zeros(256, sizeof(uint64_t))
        self.rows[number][symbol] += 1
        return 0


@cython.final
cdef class _Coder:
    cdef BitWriter writer
    cdef Codebook book
    cdef uint8_t* ranks  # for each table, the rank of each symbol

    def __cinit__(self, BitWriter writer, Codebook book):
        cdef uint64_t t, rank
        self.writer, self.book, self.ranks = writer, book, <uint8_t*>_zeros(book.count, 256)
        for t in range(book.count):
            for rank in range(book.tables[t].tree.bound + 1):
                self.ranks[256 * t + book.tables[t].symbols[rank]] = rank

    def __dealloc__(self):
        PyMem_Free(self.ranks)

    cdef inline int add(self, Context context, uint8_t symbol) except -1:
        cdef uint64_t t = serving(self.book.slots, context)
        if (self.writer.state.position >> 3) + 33 > self.writer.state.room:
            self.writer.reserve(256)  # no codeword is longer
        write_rank(&self.writer.state, &self.book.tables[t], self.ranks[256 * t + symbol])
        return 0


ctypedef fused Sink:
    _Counter
    _Coder


cdef uint64_t _put_block(Sink sink, list keys, Py_ssize_t first) except 0:
    """Give `sink` each symbol of a block, and return the size of its text."""
    cdef bytes previous = None, encoded
    cdef const uint8_t* key
    cdef const uint8_t* old = NULL
    cdef uint64_t size = 0, shared = 0, length = 0, before, i
    cdef Context context
    cdef uint8_t symbol, last
    for k in range(first, min(first + BLOCK, len(keys))):
        encoded = _utf8(keys[k])
        key, before, length = encoded, length, len(encoded)
        context, last = Context(LATER, END, END), END
        if previous is not None:
            context, shared = Context(SHARED, _clue(shared), _clue(before)), 0
            while shared < min(before, length) and key[shared] == old[shared]:
                shared += 1
            for _ in range(shared // 255):
                sink.add(context, 255)
            sink.add(context, shared % 255)
            last = key[shared - 1] if shared else END
            context = Context(FIRST, old[shared] if shared < before else END, last)
        for i in range(shared, length + 1):
            symbol = key[i] if i < length else END
            sink.add(context, symbol)
            context, last = Context(LATER, symbol, last), symbol
        previous, old, size = encoded, key, size + length + 1
    return size


def count_events(list keys not None):
    """Each event that occurs, and how often, as two arrays."""
    cdef _Counter counter = _Counter()
    cdef bytearray pairs = bytearray()
    cdef uint64_t used = 0, context, symbol
    cdef int64_t* pair
    for first in range(0, len(keys), BLOCK):
        _put_block(counter, keys, first)
    for context in counter.contexts:
        for symbol in range(256):
            if counter.rows[context][symbol]:
                pair = <int64_t*>(_room(pairs, used + 16) + used)
                pair[0], pair[1] = 256 * context + symbol, counter.rows[context][symbol]
                used += 16
    flat = np.frombuffer(pairs[:used], np.int64)
    return flat[::2], flat[1::2]


def write_blocks(BitWriter writer not None, list keys not None, Codebook book not None):
    """Write all the blocks, and return the bit at which each starts."""
    cdef _Coder coder = _Coder(writer, book)
    cdef uint64_t least, size
    starts = []
    for first in range(0, len(keys), BLOCK):
        least = writer.state.position
        starts.append(least)
        size = _put_block(coder, keys, first)
        least += _least_bits(size)
        while writer.state.position < least:
            writer.write(0, min(least - writer.state.position, <uint64_t>64))
    return starts


cdef int _compare(const uint8_t* a, uint64_t a_size, const uint8_t* b, uint64_t b_size) noexcept:
    cdef int order = memcmp(a, b, min(a_size, b_size))
    return order if order else (a_size > b_size) - (a_size < b_size)


@cython.final
cdef class _Text:
    """Decoded keys, each with its END. Key k starts at starts[k]."""

    cdef bytearray buffer
    cdef uint8_t* data
    cdef uint64_t starts[BLOCK + 2]

    def __cinit__(self):
        self.buffer = bytearray(1024)

    cdef inline uint64_t length(self, uint64_t k) noexcept:
        return self.starts[k + 1] - self.starts[k] - 1

    cdef inline int compare(self, uint64_t k, const uint8_t* key, uint64_t size) noexcept:
        return _compare(self.data + self.starts[k], self.length(k), key, size)


@cython.final
cdef class Blocks:
    """`count` keys in `data`. Block b lies from bit bounds[b] to bit bounds[b + 1]."""

    cdef View view, directory
    cdef Codebook book
    cdef const uint64_t* bounds
    cdef uint64_t count, blocks

    def __cinit__(self, data, uint64_t count, Codebook book not None, bounds):
        self.view, self.directory, self.count, self.book = View(data), View(bounds), count, book
        self.bounds, self.blocks = <uint64_t*>self.directory.data, (count + BLOCK - 1) // BLOCK
        assert self.directory.size // 8 > self.blocks

    cdef uint64_t decode(self, _Text text, uint64_t b, uint64_t at, uint64_t count) except? 0:
        """Make the first `count` keys of a block the text's from `at` on. Return their last bit."""
        cdef Reader reader = reader_of(<const uint8_t*>self.view.data, self.view.size)
        cdef uint64_t size = text.starts[at], shared = 0, old, before, k
        cdef uint64_t limit = size + BYTES_PER_BIT * (self.bounds[b + 1] - self.bounds[b])
        cdef Context context = Context(LATER, END, END)
        cdef uint8_t* data
        cdef uint8_t symbol, last = END
        reader.position = self.bounds[b]
        for k in range(at, at + count):
            if k > at:
                old, before = text.starts[k - 1], text.length(k - 1)
                context, shared, symbol = Context(SHARED, _clue(shared), _clue(before)), 0, 255
                while symbol == 255:
                    symbol = self.book.read(&reader, context)
                    shared += symbol
                    if shared > before:
                        damaged("a key shares more than there is")
                data = _room(text.buffer, size + shared)
                memcpy(data + size, data + old, shared)
                size, last = size + shared, data[old + shared - 1] if shared else END
                context = Context(FIRST, data[old + shared], last)
            while True:
                symbol = self.book.read(&reader, context)
                # With 1 added, END wraps round to below every byte.
                if context.role == FIRST and <uint8_t>(symbol + 1) <= <uint8_t>(context.near + 1):
                    damaged("the keys are out of order")
                if size >= limit:
                    damaged("the keys are too long for their block")
                _room(text.buffer, size + 1)[size] = symbol
                size += 1
                if symbol == END:
                    break
                context, last = Context(LATER, symbol, last), symbol
            text.starts[k + 1] = size
        text.data = _room(text.buffer, 0)
        return reader.position

    cdef uint64_t decode_whole(self, _Text text, uint64_t b) except 0:
        """Decode a block, check that it ends as it should, and return its number of keys."""
        cdef uint64_t count = min(self.count - b * BLOCK, <uint64_t>BLOCK)
        cdef uint64_t stop = self.decode(text, b, 0, count)
        if max(stop, self.bounds[b] + _least_bits(text.starts[count])) != self.bounds[b + 1]:
            damaged("a block of keys does not end where the next begins")
        if b + 1 < self.blocks:
            self.decode(text, b + 1, count, 1)
            if text.compare(count - 1, text.data + text.starts[count], text.length(count)) >= 0:
                damaged("the keys are out of order")
        return count

    def find(self, key):
        """The position of a key, or None."""
        cdef bytes wanted = _utf8(key)
        cdef _Text text = _Text()
        cdef uint64_t low = 0, high = self.blocks, middle, k
        if not high:
            return None
        while high - low > 1:
            middle = (low + high) // 2
            self.decode(text, middle, 0, 1)
            if text.compare(0, wanted, len(wanted)) <= 0:
                low = middle
            else:
                high = middle
        for k in range(self.decode_whole(text, low)):
            if text.length(k) == len(wanted) and text.compare(k, wanted, len(wanted)) == 0:
                return low * BLOCK + k
        return None

    def between(self, uint64_t start, uint64_t stop):
        """The keys at the positions from `start` up to `stop`."""
        cdef _Text text = _Text()
        cdef uint64_t first, count, k
        cdef const char* key
        keys, stop = [], min(stop, self.count)
        while start < stop:
            first = start - start % BLOCK
            count = self.decode_whole(text, start // BLOCK)
            for k in range(start - first, min(count, stop - first)):
                key = <const char*>text.data + text.starts[k]
                try:
                    keys.append(PyUnicode_DecodeUTF8(key, text.length(k), "surrogatepass"))
                except UnicodeDecodeError:
                    damaged("a key is not UTF-8")
            start = first + count
        return keys
