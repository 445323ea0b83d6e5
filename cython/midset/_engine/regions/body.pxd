from cpython.object cimport PyObject
from libc.stdint cimport uint64_t, uint8_t, uintptr_t

from midset._codec.bits cimport Reader, require
from midset._codec.views cimport View


cdef enum:
    REGION = 1 << 16


cdef struct Regions:
    uint64_t size
    const uint8_t* checksums
    const uint8_t* data  # all the bytes, or NULL if they have to be fetched
    uint8_t* checked  # with `data`, a flag for each region. Two threads may both set it
    PyObject* body  # the CheckedBody that this is a part of


cdef class CheckedBody:
    cdef Regions regions
    cdef View view
    cdef bytes checksums


cdef struct Lease:
    # The checked bytes from `start` up to `stop`, which stay at `data` until the lease is renewed
    # or ended. All zeros is one of no bytes.
    const uint8_t* data
    uint64_t start
    uint64_t stop
    PyObject* fetched  # a reference to the bytes object that holds them, or NULL


cdef int renew_lease(
    Lease* lease, const Regions* regions, uint64_t start, uint64_t stop, uint64_t until
) except -1 nogil
cdef void end_lease(Lease* lease) noexcept nogil


cdef inline uint64_t bytes_for(uint64_t bits) noexcept nogil:
    return (bits >> 3) + (bits & 7 != 0)


cdef inline bint covers(const Lease* lease, uint64_t start, uint64_t stop) noexcept nogil:
    """Whether it has the bits from `start` up to `stop`."""
    return lease.start <= start >> 3 and bytes_for(stop) <= lease.stop


cdef inline Reader reader_in(const Lease* lease, uint64_t start, uint64_t stop) noexcept nogil:
    """A reader from bit `start` that ends at bit `stop`, and finds zeros after the lease.

    Its positions are those of the whole body, so it points to where byte 0 would be. It never goes
    back, and so touches nothing before the lease.
    """
    require(lease.start <= start >> 3)
    cdef uintptr_t origin = <uintptr_t>lease.data - <uintptr_t>lease.start
    return Reader(<const uint8_t*>origin, lease.stop, start, stop)
