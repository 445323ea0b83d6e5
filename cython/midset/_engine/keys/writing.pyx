"""Writes blocks of string keys: the twin of that half of midset/_coder/keys/strings.py.

It takes two passes over the symbols: one counts them, and one codes them.
"""

cimport cython
from cpython.mem cimport PyMem_Free
from cpython.unicode cimport PyUnicode_AsEncodedString, PyUnicode_DATA, PyUnicode_GET_LENGTH
from libc.stdint cimport int64_t, uint16_t, uint32_t, uint64_t, uint8_t

from midset._codec.bits cimport Writer, counter_in, put, put_short
from midset._codec.finite cimport write_finite
from midset._codec.interrupts cimport heed_interrupts
from midset._codec.streams cimport BitWriter
from midset._engine.keys.reading cimport Codebook
from midset._engine.keys.symbols cimport (
    BLOCK, CONTEXTS, END, FIRST, LATER, SHARED, Context, bound_tree, clue, least_bits,
    context_number, serving, with_room, write_rank, zeroed,
)

import numpy as np


cdef extern from "Python.h":
    bint PyUnicode_IS_ASCII(object string)

cdef enum:
    LONG = 255  # stands for the length of a codeword that a SymbolSpelling cannot hold
    # The most bits of one symbol, or of a table's head: the last of 256 ranks in unary.
    MOST_SYMBOL_BITS = 256


cdef struct SymbolSpelling:
    uint16_t bits  # or the symbol's rank, if the length is LONG
    uint8_t length


cdef struct EventCount:
    int64_t event  # 256 * context + symbol
    int64_t count


cdef inline object _utf8(key, const uint8_t** data, uint64_t* size):
    """Point at the bytes of a key, and return the object that holds them."""
    if isinstance(key, str) and PyUnicode_IS_ASCII(key):
        data[0], size[0] = <const uint8_t*>PyUnicode_DATA(key), PyUnicode_GET_LENGTH(key)
        return key
    cdef bytes encoded = PyUnicode_AsEncodedString(key, "utf-8", "surrogatepass")
    data[0], size[0] = encoded, len(encoded)
    return encoded


def write_tables(BitWriter writer not None, tables):
    cdef const uint8_t* symbols = tables.symbols
    cdef uint64_t scale, size, i
    for scale, size in zip(tables.scales.tolist(), tables.sizes.tolist()):
        writer.reserve(MOST_SYMBOL_BITS + 8 * size)
        put(&writer.state, scale, 3)
        write_finite(&writer.state, bound_tree(), size - 1)
        for i in range(size):
            put(&writer.state, symbols[i], 8)
        symbols += size


@cython.final
cdef class _SymbolCounter:
    cdef uint64_t** rows  # for each context that has occurred, a count of each symbol
    cdef list contexts

    def __cinit__(self):
        self.contexts = []
        self.rows = <uint64_t**>zeroed(CONTEXTS, sizeof(uint64_t*))

    def __dealloc__(self):
        for context in self.contexts or ():
            PyMem_Free(self.rows[<uint32_t>context])
        PyMem_Free(self.rows)

    cdef inline int add(self, Context context, uint8_t symbol) except -1:
        cdef uint32_t number = context_number(context)
        if self.rows[number] == NULL:
            self.contexts.append(number)
            self.rows[number] = <uint64_t*>zeroed(256, sizeof(uint64_t))
        self.rows[number][symbol] += 1
        return 0


@cython.final
cdef class _SymbolCoder:
    cdef BitWriter writer
    cdef Codebook book
    cdef SymbolSpelling* codewords  # 256 for each table, by symbol

    def __cinit__(self, BitWriter writer, Codebook book):
        cdef uint64_t spare, t, rank, symbol
        cdef Writer trial
        self.writer, self.book = writer, book
        self.codewords = <SymbolSpelling*>zeroed(256 * book.count, sizeof(SymbolSpelling))
        for t in range(book.count):
            for rank in range(book.tables[t].tree.bound + 1):
                trial = counter_in(&spare)
                write_rank(&trial, &book.tables[t], rank)
                if trial.position > 8 * sizeof(uint16_t):
                    trial.recent, trial.position = rank, LONG
                symbol = book.tables[t].symbols[rank]
                self.codewords[256 * t + symbol] = SymbolSpelling(trial.recent, trial.position)

    def __dealloc__(self):
        PyMem_Free(self.codewords)

    cdef inline int add(self, Context context, uint8_t symbol) except -1:
        cdef uint64_t t = serving(self.book.slots, context)
        cdef SymbolSpelling codeword = self.codewords[256 * t + symbol]
        if (self.writer.state.position + MOST_SYMBOL_BITS) // 8 >= self.writer.state.room:
            self.writer.reserve(MOST_SYMBOL_BITS)
        if codeword.length == LONG:
            write_rank(&self.writer.state, &self.book.tables[t], codeword.bits)
        else:
            put_short(&self.writer.state, codeword.bits, codeword.length)
        return 0


ctypedef fused SymbolSink:
    _SymbolCounter
    _SymbolCoder


cdef uint64_t _put_block(SymbolSink sink, list keys, Py_ssize_t first) except 0:
    """Give `sink` each symbol of a block, and return the size of its text."""
    cdef object previous = None, holder
    cdef const uint8_t* key
    cdef const uint8_t* old = NULL
    cdef uint64_t size = 0, shared = 0, length = 0, before, i
    cdef Context context
    cdef uint8_t symbol, last
    cdef Py_ssize_t k
    for k in range(first, min(first + BLOCK, len(keys))):
        before = length
        holder = _utf8(keys[k], &key, &length)
        context, last = Context(LATER, END, END), END
        if previous is not None:
            context, shared = Context(SHARED, clue(shared), clue(before)), 0
            while shared < min(before, length) and key[shared] == old[shared]:
                shared += 1
            for _ in range(shared // 255):  # the first part that is under 255 is the last
                sink.add(context, 255)
            sink.add(context, shared % 255)
            last = key[shared - 1] if shared else END
            context = Context(FIRST, old[shared] if shared < before else END, last)
        for i in range(shared, length + 1):
            symbol = key[i] if i < length else END
            sink.add(context, symbol)
            context, last = Context(LATER, symbol, last), symbol
        previous, old, size = holder, key, size + length + 1
    return size


def count_events(list keys not None):
    """Each event that occurs, and how often, as two arrays."""
    cdef _SymbolCounter counter = _SymbolCounter()
    cdef bytearray pairs = bytearray()
    cdef uint64_t used = 0, context, symbol
    cdef EventCount* pair
    for first in range(0, len(keys), BLOCK):
        heed_interrupts(_put_block(counter, keys, first))
    for context in counter.contexts:
        for symbol in range(256):
            if counter.rows[context][symbol]:
                pair = <EventCount*>(with_room(pairs, used + sizeof(EventCount)) + used)
                pair[0] = EventCount(256 * context + symbol, counter.rows[context][symbol])
                used += sizeof(EventCount)
    flat = np.frombuffer(pairs[:used], np.int64)
    return flat[::2], flat[1::2]


def write_blocks(BitWriter writer not None, list keys not None, Codebook book not None):
    """Write all the blocks, and return the bit at which each starts."""
    cdef _SymbolCoder coder = _SymbolCoder(writer, book)
    cdef uint64_t least, size
    starts = []
    for first in range(0, len(keys), BLOCK):
        least = writer.state.position
        starts.append(least)
        size = _put_block(coder, keys, first)
        heed_interrupts(size)
        least += least_bits(size)
        while writer.state.position < least:
            writer.write(0, min(least - writer.state.position, <uint64_t>64))
    return starts
