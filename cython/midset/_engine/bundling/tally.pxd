from libc.stdint cimport uint32_t, uint64_t, uint8_t

from midset._engine.bundles.table cimport BUNDLE_RULES, CONTEXTS
from midset._engine.rules cimport Midpoint


cdef enum:
    BUNDLE_SCALES = 16


cdef struct Lengths:
    uint8_t by_scale[BUNDLE_SCALES]


cdef struct Tally:
    const Lengths* lengths  # those of a LengthTable
    bint* seen  # by context
    uint32_t (*bits)[BUNDLE_RULES]  # by context and unpacked rule; valid where seen


cdef class LengthTable:
    cdef Lengths* lengths


cdef class RuleTally:
    cdef LengthTable table
    cdef Tally tally
    cdef bint seen[CONTEXTS]


cdef void add_codeword(Tally* tally, uint64_t context, Midpoint at, uint64_t offset) noexcept nogil
