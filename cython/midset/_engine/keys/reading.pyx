"""Reads blocks of string keys: the twin of that half of midset/_coder/keys/strings.py."""

cimport cython
from cpython.mem cimport PyMem_Free
from cpython.unicode cimport PyUnicode_AsEncodedString, PyUnicode_DecodeUTF8
from libc.stdint cimport uint16_t, uint32_t, uint64_t, uint8_t
from libc.string cimport memcmp, memcpy

from midset._codec.bits cimport Reader, peek, take
from midset._codec.finite cimport read_finite
from midset._codec.interrupts cimport heed_interrupts
from midset._codec.streams cimport BitReader
from midset._engine.fields cimport damaged
from midset._engine.keys.symbols cimport (
    BLOCK, BYTES_PER_BIT, CONTEXTS, END, FIRST, LATER, SHARED, Context, SymbolTable, bound_tree,
    clue, least_bits, read_symbol, serving, table_of, with_room, zeroed,
)
from midset._engine.regions.body cimport (
    Lease, bytes_for, covers, end_lease, reader_in, renew_lease,
)
from midset._engine.regions.sets cimport Partition, piece_at

from midset._format import keys as numbers

assert (BLOCK, BYTES_PER_BIT, CONTEXTS) == (numbers.BLOCK, numbers.BYTES_PER_BIT, numbers.CONTEXTS)

cdef bytes EVERY_BYTE = bytes(range(256))


@cython.final
cdef class Codebook:
    """The tables, read from a stream. SymbolTable 0 serves the contexts that have none."""

    def __cinit__(self, BitReader reader not None, list contexts not None):
        cdef uint64_t start = reader.state.position, used = 0, m, size, t, i
        self.count, self.symbols = len(contexts) + 1, bytearray()
        self.slots = <uint32_t*>zeroed(CONTEXTS, sizeof(uint32_t))
        self.tables = <SymbolTable*>zeroed(self.count, sizeof(SymbolTable))
        self.seen = <uint16_t*>zeroed(256 * self.count, sizeof(uint16_t))
        self.tables[0] = table_of(0, 256, EVERY_BYTE)
        for t in range(1, self.count):
            self.slots[<uint32_t>contexts[t - 1]] = t
            m = numbers.SCALES[take(&reader.state, 3)]
            size = read_finite(&reader.state, bound_tree()) + 1
            self.tables[t] = table_of(m, size, NULL)
            for i in range(used, used + size):
                with_room(self.symbols, i + 1)[i] = take(&reader.state, 8)
            used += size
            reader.check_end(start)
        for t in range(self.count - 1, 0, -1):  # only now have the symbols stopped moving
            used -= self.tables[t].tree.bound + 1
            self.tables[t].symbols = with_room(self.symbols, 0) + used

    def __dealloc__(self):
        PyMem_Free(self.slots)
        PyMem_Free(self.tables)
        PyMem_Free(self.seen)


cdef inline uint16_t _as_seen(uint8_t symbol, uint64_t length) noexcept:
    return 256 * (length + 1) + symbol  # never 0, which stands for a codeword not yet seen


cdef inline uint8_t _symbol_seen(uint16_t seen) noexcept:
    return seen % 256


cdef inline uint64_t _length_seen(uint16_t seen) noexcept:
    return seen // 256 - 1


cdef inline uint8_t _read(Codebook book, Reader* reader, Context context) noexcept:
    """Short codewords are remembered as they are met, so that opening costs nothing.

    A symbol and its length are stored as one number, which is the same whichever thread stores it.
    """
    cdef uint64_t t = serving(book.slots, context), start = reader.position
    cdef uint16_t* seen = book.seen + 256 * t + (peek(reader) >> 56)
    cdef uint16_t known = seen[0]
    if known:
        reader.position += _length_seen(known)
        return _symbol_seen(known)
    cdef uint8_t symbol = read_symbol(reader, &book.tables[t])
    if reader.position - start <= 8:
        seen[0] = _as_seen(symbol, reader.position - start)
    return symbol


cdef int _compare(const uint8_t* a, uint64_t a_size, const uint8_t* b, uint64_t b_size) noexcept:
    cdef int order = memcmp(a, b, min(a_size, b_size))
    return order if order else (a_size > b_size) - (a_size < b_size)


@cython.final
cdef class _KeyBytes:
    """Decoded keys, each with its END, and the bytes that they came from. Key k is at starts[k]."""

    cdef Lease lease
    cdef uint64_t until  # the byte up to which blocks are going to be read
    cdef bytearray buffer
    cdef uint8_t* data
    cdef uint64_t starts[BLOCK + 2]

    def __cinit__(self):
        self.buffer = bytearray(1024)

    def __dealloc__(self):
        end_lease(&self.lease)

    cdef inline uint64_t length(self, uint64_t k) noexcept:
        return self.starts[k + 1] - self.starts[k] - 1

    cdef inline int compare(self, uint64_t k, const uint8_t* key, uint64_t size) noexcept:
        return _compare(self.data + self.starts[k], self.length(k), key, size)


@cython.final
cdef class Blocks:
    """`count` keys. Each block is a piece of `bounds`, counted from the bit at which that ends."""

    cdef Partition bounds
    cdef Codebook book
    cdef uint64_t count, blocks

    def __cinit__(self, uint64_t count, Codebook book not None, Partition bounds not None):
        self.count, self.book, self.bounds = count, book, bounds
        self.blocks = (count + BLOCK - 1) // BLOCK
        assert self.blocks <= bounds.count + 1

    cdef Reader reader_at(self, _KeyBytes text, uint64_t b) except *:
        """A reader that starts and ends where a block does."""
        cdef const uint64_t* ends = piece_at(&self.bounds.cuts, b)
        cdef uint64_t start = self.bounds.end + ends[0], stop = self.bounds.end + ends[1]
        if not covers(&text.lease, start, stop):
            renew_lease(
                &text.lease, self.bounds.lazy.regions, start >> 3, bytes_for(stop), text.until
            )
        return reader_in(&text.lease, start, stop)

    cdef uint64_t decode(
        self, _KeyBytes text, Reader reader, uint64_t at, uint64_t count
    ) except? 0:
        """Make the first `count` keys of a block the text's from `at` on. Return their last bit."""
        cdef uint64_t size = text.starts[at], shared = 0, old, before, k
        cdef uint64_t limit = size + BYTES_PER_BIT * (reader.end - reader.position)
        cdef Context context = Context(LATER, END, END)
        cdef uint8_t* data
        cdef uint8_t symbol, last = END
        for k in range(at, at + count):
            if k > at:
                old, before = text.starts[k - 1], text.length(k - 1)
                context, shared, symbol = Context(SHARED, clue(shared), clue(before)), 0, 255
                while symbol == 255:
                    symbol = _read(self.book, &reader, context)
                    shared += symbol
                    if shared > before:
                        damaged("a key shares more than there is")
                data = with_room(text.buffer, size + shared)
                memcpy(data + size, data + old, shared)
                size, last = size + shared, data[old + shared - 1] if shared else END
                context = Context(FIRST, data[old + shared], last)
            while True:
                symbol = _read(self.book, &reader, context)
                # With 1 added, END wraps round to below every byte.
                if context.role == FIRST and <uint8_t>(symbol + 1) <= <uint8_t>(context.near + 1):
                    damaged("the keys are out of order")
                if size >= limit:
                    damaged("the keys are too long for their block")
                with_room(text.buffer, size + 1)[size] = symbol
                size += 1
                if symbol == END:
                    break
                context, last = Context(LATER, symbol, last), symbol
            text.starts[k + 1] = size
        text.data = with_room(text.buffer, 0)
        return reader.position

    cdef uint64_t decode_whole(self, _KeyBytes text, uint64_t b) except 0:
        """Decode a block, check that it ends as it should, and return its number of keys."""
        cdef uint64_t count = min(self.count - b * BLOCK, <uint64_t>BLOCK)
        cdef Reader block = self.reader_at(text, b)
        cdef uint64_t stop = self.decode(text, block, 0, count)
        if max(stop, block.position + least_bits(text.starts[count])) != block.end:
            damaged("a block of keys does not end where the next begins")
        if b + 1 < self.blocks:
            self.decode(text, self.reader_at(text, b + 1), count, 1)
            if text.compare(count - 1, text.data + text.starts[count], text.length(count)) >= 0:
                damaged("the keys are out of order")
        return count

    def find(self, key):
        """The position of a key, or None."""
        cdef bytes wanted = PyUnicode_AsEncodedString(key, "utf-8", "surrogatepass")
        cdef _KeyBytes text = _KeyBytes()
        cdef uint64_t low = 0, high = self.blocks, middle, k
        if not high:
            return None
        while high - low > 1:
            middle = (low + high) // 2
            self.decode(text, self.reader_at(text, middle), 0, 1)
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
        cdef _KeyBytes text = _KeyBytes()
        cdef uint64_t first, count, k
        cdef const char* key
        keys, stop = [], min(stop, self.count)
        if start < stop:
            text.until = bytes_for(self.bounds.end + self.bounds.piece((stop - 1) // BLOCK)[1])
        while start < stop:
            heed_interrupts(BLOCK * BLOCK)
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
