# cython: boundscheck=False, wraparound=False
"""Queries through midset.capi, each of which waits for the answer before it."""

from libc.stdint cimport uint64_t

from midset cimport capi


def ranks(vector, const uint64_t[::1] xs):
    cdef const capi.Bits* bits = capi.as_bits(vector)
    cdef uint64_t answer = 0, total = 0, i
    with nogil:
        for i in range(<uint64_t>xs.shape[0]):
            answer = capi.bits_rank(bits, xs[i] + (answer & 1))
            total += answer
    return total


def selects(vector, const uint64_t[::1] indices, int bit):
    cdef const capi.Bits* bits = capi.as_bits(vector)
    cdef uint64_t answer = 0, total = 0, i
    with nogil:
        for i in range(<uint64_t>indices.shape[0]):
            answer = capi.bits_select(bits, indices[i] + (answer & 1), bit)
            total += answer
    return total


def set_ranks(members, const uint64_t[::1] xs):
    cdef const capi.Sorted* handle = capi.as_sorted(members)
    cdef uint64_t answer = 0, total = 0, i
    with nogil:
        for i in range(<uint64_t>xs.shape[0]):
            answer = capi.rank(handle, xs[i] + (answer & 1))
            total += answer
    return total
