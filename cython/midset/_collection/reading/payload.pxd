from cpython.long cimport PyLong_AsLongLongAndOverflow
from cpython.number cimport PyNumber_Index
from libc.stdint cimport uint64_t, uint8_t

from midset._codec.views cimport View
from midset._engine.bundles.bundle cimport Bundle
from midset._engine.bundles.table cimport ContextRules
from midset._engine.decoder.record cimport Record
from midset._engine.fields cimport Frame
from midset._engine.shapes cimport Array


cdef struct Extent:
    # What one entry of the index leads to: a bundle, or a record that stands alone.
    uint64_t first
    uint64_t sets
    uint64_t start  # in bits
    uint64_t stop


cdef struct Regions:
    const uint8_t* data
    uint64_t size
    const uint8_t* checksums
    uint8_t* checked


cdef class Body:
    cdef Regions regions
    cdef View view
    cdef bytes checksums
    cdef bytearray checked


cdef struct Layout:
    const Regions* regions
    uint64_t size  # of the payload, in bytes
    uint64_t sets
    uint64_t largest  # of the ids as they are stored
    uint64_t own_largest  # of the caller's own ids
    Frame frame
    const void* index
    int (*find)(const void* index, uint64_t number, Extent* extent) except -1 nogil
    const ContextRules* table  # NULL in a format that has no bundles
    uint64_t bundle_sets
    bint has_pivots
    const Record* keys  # the pivots, or NULL if they are the sets' numbers
    const uint64_t* own_ids  # the caller's id for each stored one, or NULL if they are the same
    const uint64_t* numbers  # the stored number of each position, or NULL likewise


cdef class Payload:
    cdef Layout layout
    cdef list held  # what the layout points into


cdef struct Place:
    # A reader's place in a payload. One thread uses it at a time.
    const Layout* layout
    Extent extent
    bint alone
    uint64_t count  # of a record that stands alone
    Bundle bundle
    uint64_t* memory


cdef Place place_in(const Layout* layout) noexcept nogil
cdef void leave(Place* place) noexcept nogil
cdef int enter(Place* place, uint64_t number) except -1 nogil
cdef int parse(Place* place, uint64_t stop) except -1 nogil
cdef int build(Place* place, uint64_t start, uint64_t stop) except -1 nogil
cdef uint64_t size_of(Place* place, uint64_t number) except -1 nogil
cdef int open_alone(Record* record, const Place* place) except -1 nogil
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
