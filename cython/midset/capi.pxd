# What another Cython module may cimport from midset; docs/embedding.md describes it.
#
# The calls are bound when that module is imported, so it needs no header and no library to link.

from libc.stdint cimport uint64_t, uint8_t


# Handles. Each is borrowed from a Python object, and is valid for as long as that object lives.

cdef extern from *:
    """
    struct midset_code;
    struct midset_sorted;
    """
    struct Code "midset_code"  # a FiniteCode
    struct Sorted "midset_sorted"  # a MidSet or a MidSequence

cdef const Code* as_code(object code) except NULL
cdef const Sorted* as_sorted(object members) except NULL


# The finite-universe code, for a value in [0, bound], in the `size` bytes at `data`.
# `position` counts bits, and moves past the codeword. A call that fails changes nothing.

cdef uint64_t code_length(const Code* code, uint64_t value, uint64_t bound) except? -1 nogil
cdef int code_write(
    const Code* code, uint8_t* data, uint64_t size, uint64_t* position, uint64_t value,
    uint64_t bound,
) except -1 nogil
cdef uint64_t code_read(
    const Code* code, const uint8_t* data, uint64_t size, uint64_t* position, uint64_t bound
) except? -1 nogil


# Queries. `successor` returns whether there is one, and sets `member` only if so.

cdef uint64_t length(const Sorted* members) except -1 nogil
cdef bint contains(const Sorted* members, uint64_t value) except -1 nogil
cdef uint64_t rank(const Sorted* members, uint64_t value) except -1 nogil
cdef uint64_t select(const Sorted* members, uint64_t index) except? -1 nogil
cdef bint successor(const Sorted* members, uint64_t value, uint64_t* member) except -1 nogil
