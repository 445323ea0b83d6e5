# An open bit vector, and the table through which it is asked.

from libc.stdint cimport uint64_t

from midset._engine.bitvector.nodes cimport Directory, Memory, Node


cdef enum:
    # The questions
    GET = 0
    RANK = 1
    SELECT = 2


cdef struct Root


cdef struct Queries:
    # Arguments must be in range. The answers then are, whatever the bytes.
    uint64_t (*rank)(const Root*, uint64_t x) noexcept nogil  # the ones below
    bint (*get_rank)(const Root*, uint64_t x, uint64_t* rank) noexcept nogil
    uint64_t (*select)(const Root*, uint64_t index, bint bit) noexcept nogil
    # Replaces words with their answers.
    void (*answer)(const Root*, int question, bint bit, uint64_t*, uint64_t count) noexcept nogil


cdef struct Root:
    Memory memory
    Node node
    bint is_directory
    Directory directory  # if it is one: what every query would work out first
    const Queries* queries
