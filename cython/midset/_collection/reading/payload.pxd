from cpython.long cimport PyLong_AsLongLongAndOverflow
from cpython.number cimport PyNumber_Index
from libc.stdint cimport uint64_t

from midset._collection.reading.ahead cimport BundlesAhead
from midset._collection.reading.extents cimport Expected, Extent, Layout
from midset._engine.bundles.bundle cimport Bundle
from midset._engine.decoder.record cimport Record
from midset._engine.decoder.stored cimport Stored
from midset._engine.fields cimport Framing
from midset._engine.regions.body cimport Lease
from midset._engine.shapes cimport Array


cdef class Payload:
    cdef Layout layout
    cdef Framing framing
    cdef object universe  # in the caller's own ids, or None
    cdef list held  # all else that the layout points into


cdef struct Place:
    # A reader's place in a payload. One thread uses it at a time.
    const Layout* layout
    Lease lease
    Extent extent  # it starts after the bit that says what it is
    bint alone
    uint64_t count  # of a record that stands alone
    Bundle bundle
    Array members  # of the bundle's sets that have been built, in room for `most_members`
    uint64_t most_members
    Expected expected
    BundlesAhead* ahead  # or NULL


cdef Place place_in(const Layout* layout) noexcept nogil
cdef void leave(Place* place) noexcept nogil
cdef void expect(
    Place* place, const uint64_t* numbers, uint64_t start, uint64_t stop
) noexcept nogil
cdef int enter(Place* place, uint64_t number) except -1 nogil
cdef int parse(Place* place, uint64_t stop) except -1 nogil
cdef int build(Place* place, uint64_t start, uint64_t stop) except -1 nogil
cdef int build_in(Place* place, uint64_t start, uint64_t stop, Array members) except -1 nogil
cdef uint64_t size_of(Place* place, uint64_t number) except -1 nogil
cdef int lease_entered(Place* place) except -1 nogil
cdef int open_entered(Record* record, Place* place) except -1 nogil
cdef int open_copy(Stored stored, Place* place, Payload payload) except -1
cdef int read_set(Place* place, uint64_t number, Array out) except -1 nogil
cdef int to_own_ids(const Layout* layout, Array members, uint64_t size) except -1 nogil


cdef inline uint64_t position_in(const Layout* layout, object index) except -1:
    """The position that a caller's index names. It may count from the end."""
    cdef long long sets = layout.sets
    cdef int overflow = 0
    if isinstance(index, str):
        raise TypeError(f"sets go by position; for the set of a key, use by_key[{index!r}]")
    cdef long long position = PyLong_AsLongLongAndOverflow(PyNumber_Index(index), &overflow)
    if overflow or not -sets <= position < sets:
        raise IndexError(f"index {index} is out of range for {sets} sets")
    return position + sets * (position < 0)


cdef inline uint64_t number_at(const Layout* layout, uint64_t position) noexcept nogil:
    """Where the set that the caller knows by this position is stored."""
    return layout.numbers[position] if layout.numbers else position
