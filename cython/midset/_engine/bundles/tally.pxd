from libc.stdint cimport uint32_t, uint64_t

from midset._engine.bundles.table cimport BUNDLE_RULES, CONTEXTS
from midset._engine.rules cimport Midpoint


cdef struct Tally:
    bint seen[CONTEXTS]
    uint32_t bits[CONTEXTS][BUNDLE_RULES]  # by 16 * fold + scale; valid where seen


cdef class RuleTally:
    cdef Tally* tally


cdef void add_codeword(Tally* tally, uint64_t context, Midpoint at, uint64_t offset) noexcept nogil
