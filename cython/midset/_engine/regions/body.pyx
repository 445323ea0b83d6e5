"""The bytes of a file that have a checksum for each region, whether or not they are in memory."""

from cpython.ref cimport Py_INCREF, Py_XDECREF
from libc.stdlib cimport free

from midset._codec.bits cimport reader_of, take
from midset._codec.interrupts cimport heed_interrupts
from midset._engine.fields cimport damaged
from midset._engine.kernel.dispatch cimport kernel
from midset._engine.memory cimport allocate_zeros

from midset._format import constants
from midset._format.errors import CorruptDataError

assert REGION == constants.REGION


cdef inline uint64_t _regions_for(uint64_t size) noexcept nogil:
    return (size + REGION - 1) // REGION


cdef int _check(const Regions* regions, uint64_t region, const uint8_t* data) except -1 nogil:
    cdef uint64_t size = min(<uint64_t>REGION, regions.size - region * REGION)
    cdef Reader stored = reader_of(regions.checksums + 4 * region, 4)
    if kernel.checksum(data, size, 0) != take(&stored, 32):
        with gil:
            raise CorruptDataError(f"damaged data: the checksum of region {region} does not match")
    return heed_interrupts(size)


cdef int renew_lease(
    Lease* lease, const Regions* regions, uint64_t start, uint64_t stop, uint64_t until
) except -1 nogil:
    """Move a lease to these bytes or more. Those up to `until` will be wanted soon."""
    cdef uint64_t region
    end_lease(lease)
    if not start <= stop <= regions.size:
        damaged("it ends too soon")
    if start == stop:
        lease.start = lease.stop = start
    elif regions.data == NULL:
        with gil:
            _fetch(lease, <CheckedBody>regions.body, start, stop, min(until, regions.size))
    else:
        for region in range(start // REGION, _regions_for(stop)):
            if not regions.checked[region]:
                _check(regions, region, regions.data + region * REGION)
                regions.checked[region] = True
        start, stop = start - start % REGION, min(_regions_for(stop) * REGION, regions.size)
        lease[0] = Lease(regions.data + start, start, stop, NULL)
    return 0


cdef int _fetch(
    Lease* lease, CheckedBody body, uint64_t start, uint64_t stop, uint64_t until
) except -1:
    cdef bytes data
    cdef uint64_t first
    first, data = body.fetch(start, stop, max(stop, until))
    assert first <= start and stop <= first + len(data)
    Py_INCREF(data)
    lease[0] = Lease(data, first, first + len(data), <PyObject*>data)
    return 0


cdef void end_lease(Lease* lease) noexcept nogil:
    if lease.fetched:
        with gil:
            Py_XDECREF(lease.fetched)
    lease[0] = Lease(NULL, 0, 0, NULL)


cdef class CheckedBody:
    """`size` bytes, of which each region is checked when it is first read. Threads can share it.

    Without a buffer, a subclass says how to `fetch` them.
    """

    def __init__(self, uint64_t size, bytes checksums not None, buffer=None):
        if len(checksums) != 4 * _regions_for(size):
            damaged("the catalogue does not add up")
        self.checksums = checksums
        self.regions = Regions(size, checksums, NULL, NULL, <PyObject*>self)
        if buffer is not None:
            self.view = View(buffer)
            assert self.view.size == size
            self.regions.checked = <uint8_t*>allocate_zeros(_regions_for(size), 1)
            self.regions.data = <const uint8_t*>self.view.data

    def __dealloc__(self):
        free(self.regions.checked)

    @property
    def size(self):
        return self.regions.size

    def fetch(self, start, stop, until):
        """Where some checked bytes start, and those bytes. They include all from `start` up to
        `stop`. If those have to be read, then the ones up to `until` can come with them."""
        raise NotImplementedError

    def check(self, uint64_t start, bytes data not None):
        """Test whole regions that have been read from byte `start` on."""
        cdef const uint8_t* first = data
        cdef uint64_t stop = start + len(data), region
        assert start % REGION == 0 and stop == min(_regions_for(stop) * REGION, self.regions.size)
        with nogil:
            for region in range(start // REGION, _regions_for(stop)):
                _check(&self.regions, region, first + (region * REGION - start))

    def part(self, uint64_t start, uint64_t stop):
        """These bytes, checked."""
        cdef Lease lease = Lease(NULL, 0, 0, NULL)
        try:
            with nogil:
                renew_lease(&lease, &self.regions, start, stop, stop)
            if self.view is not None:
                return self.view.owner[start:stop]
            fetched = <bytes>lease.fetched if lease.fetched else b""
            return memoryview(fetched)[start - lease.start : stop - lease.start]
        finally:
            end_lease(&lease)
