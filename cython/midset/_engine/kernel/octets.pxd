# Eight ascending 32-bit members at once, so that lists need no branch for each member.
#
# `octet_put` writes all eight, so every output needs SPARE items of room past its end.

from libc.stdint cimport uint32_t, uint64_t


cdef extern from "_engine/kernel/octets.h" nogil:
    const bint OCTETS_ARE_VECTORS
    ctypedef struct octet:
        pass
    void prepare_octets()
    octet octet_at(const uint32_t* members)
    uint64_t octet_put(uint32_t* out, octet members, uint32_t mask)  # returns how many it chose
    uint32_t octet_among(octet members, const uint32_t* others)
    uint32_t octet_up_to(octet members, uint32_t last)
    uint32_t octet_marked(const uint32_t* members, const uint64_t* words, uint32_t start)
    octet octet_merge(octet members, octet* upper)  # returns the lower eight of the sixteen
    uint32_t octet_new(octet members, octet before)  # those that differ from the one before
