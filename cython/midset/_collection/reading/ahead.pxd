# What a reader does ahead of time, when it knows which sets will be asked for: it fetches
# neighbouring regions of a file in one read, and parses neighbouring bundles in step.

from libc.stdint cimport UINT64_MAX, uint64_t
from libc.stdlib cimport free
from libc.string cimport memset

from midset._codec.bits cimport Reader, take
from midset._collection.reading.extents cimport (
    Expected, Extent, Layout, find_extent, last_skipped, skip_to,
)
from midset._engine.bundles.bundle cimport MOST_ABREAST, Bundle, ParsedSet
from midset._engine.kernel.dispatch cimport kernel
from midset._engine.memory cimport reallocate, resize_words
from midset._engine.regions.body cimport REGION, Lease, bytes_for, covers, reader_in
from midset._engine.regions.sets cimport read_lazily
from midset._engine.shapes cimport Array


cdef enum:
    FARTHEST_AHEAD = 1 << 22  # in bytes
    AMPLE_FIELDS = 1 << 15  # a bundle starts with no more room, and passes no more on to another


cdef inline uint64_t last_wanted_byte(
    const Layout* layout, Extent extent, Expected expected
) except? 0 nogil:
    """Where the expected sets from an extent on end, or first leave out a whole region."""
    cdef uint64_t stop = bytes_for(extent.stop), limit = (extent.start >> 3) + FARTHEST_AHEAD
    cdef uint64_t number
    while stop < limit:
        number = skip_to(&expected, extent.first + extent.sets)
        if number == UINT64_MAX:
            break
        find_extent(layout, number, &extent)
        if (extent.start >> 3) // REGION > (stop - 1) // REGION + 1:
            break
        stop = bytes_for(extent.stop)
    return min(stop, limit)


cdef inline void free_bundle(Bundle* bundle) noexcept nogil:
    free(bundle.keys)
    free(bundle.sets)
    free(bundle.fields)
    memset(bundle, 0, sizeof(Bundle))


cdef inline int make_room_for_fields(Bundle* bundle, uint64_t count) except -1 nogil:
    if count > bundle.most_fields:
        bundle.fields = resize_words(bundle.fields, count)
        bundle.most_fields = count
    return 0


cdef inline int start_bundle(
    Bundle* bundle, const Layout* layout, const Extent* extent, Reader reader
) except -1 nogil:
    """Make a bundle ready to be parsed. It is all zeros, or keeps the room that it had."""
    cdef uint64_t sets = extent.sets
    if sets > bundle.most_sets:
        bundle.sets = <ParsedSet*>reallocate(bundle.sets, sets, sizeof(ParsedSet))
        if layout.keys:
            bundle.keys = resize_words(bundle.keys, sets)
        bundle.most_sets = sets
    # A guess, as few fields take under six bits. `parse` finds more room where they do.
    make_room_for_fields(bundle, min((extent.stop - extent.start) // 6 + 64, AMPLE_FIELDS))
    bundle.table, bundle.reader, bundle.has_pivots = layout.table, reader, layout.has_pivots
    bundle.wanted = bundle.parsed = bundle.members = bundle.built = bundle.used = 0
    bundle.first = extent.first
    if layout.keys:
        read_lazily(layout.keys, extent.first, extent.first + sets, Array(bundle.keys, True))
    return 0


cdef struct BundlesAhead:
    # Those from `next` up to `count` have been started, and mostly parsed.
    Bundle bundles[MOST_ABREAST]
    uint64_t entries[MOST_ABREAST]
    uint64_t next
    uint64_t count


cdef inline int parse_ahead(
    BundlesAhead* ahead, const Layout* layout, const Lease* lease, Extent extent, Expected expected
) except -1 nogil:
    """Take the expected bundles that are within a lease, from an extent on that holds one."""
    cdef uint64_t count = 0, number
    cdef Reader reader
    ahead.next = ahead.count = 0
    while count < MOST_ABREAST and covers(lease, extent.start, extent.stop):
        number = skip_to(&expected, extent.first + extent.sets)
        reader = reader_in(lease, extent.start, extent.stop)
        if not take(&reader, 1) and extent.sets <= layout.bundle_sets:
            start_bundle(ahead.bundles + count, layout, &extent, reader)
            ahead.bundles[count].wanted = last_skipped(&expected) - extent.first + 1
            ahead.entries[count] = extent.entry
            count += 1
        if number == UINT64_MAX:
            break
        find_extent(layout, number, &extent)
    kernel.parse_abreast(ahead.bundles, count)
    ahead.count = count
    return 0


cdef inline bint take_parsed(BundlesAhead* ahead, uint64_t entry, Bundle* bundle) noexcept nogil:
    """Exchange a spent bundle for that of an entry, if it is among those ahead."""
    while ahead.next < ahead.count and ahead.entries[ahead.next] < entry:
        ahead.next += 1
    if ahead.next == ahead.count or ahead.entries[ahead.next] != entry:
        return False
    if bundle.most_fields > AMPLE_FIELDS:
        free_bundle(bundle)
    bundle[0], ahead.bundles[ahead.next] = ahead.bundles[ahead.next], bundle[0]
    ahead.next += 1
    return True


cdef inline void free_ahead(BundlesAhead* ahead) noexcept nogil:
    cdef uint64_t k
    for k in range(MOST_ABREAST if ahead else 0):
        free_bundle(ahead.bundles + k)
    free(ahead)
