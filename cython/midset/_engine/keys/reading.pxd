cimport cython
from libc.stdint cimport uint16_t, uint32_t, uint64_t

from midset._engine.keys.symbols cimport SymbolTable


@cython.final
cdef class Codebook:
    cdef uint32_t* slots  # for each context, its own table
    cdef SymbolTable* tables
    cdef uint64_t count
    cdef bytearray symbols
    cdef uint16_t* seen  # for each table and next 8 bits: 0, or 256 * (length + 1) + symbol
