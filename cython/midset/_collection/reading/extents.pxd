# Where the sets of a payload are, and which of them a reader is going to ask for.
#
# A set's *number* is where it is stored, and its *position* is where the caller put it. They differ
# only where an order moves the sets.

from libc.stdint cimport UINT64_MAX, uint64_t

from midset._codec.bits cimport require
from midset._engine.bundles.table cimport ContextRules
from midset._engine.decoder.record cimport Record
from midset._engine.fields cimport FrameFields
from midset._engine.query.point cimport select
from midset._engine.regions.body cimport Regions
from midset._engine.regions.sets cimport Cuts, LazyRecord, piece_at, piece_holding


cdef struct Layout:
    # All that it takes to read a payload. It never changes, so threads share it.
    const Regions* regions
    uint64_t sets
    uint64_t largest  # of the ids as they are stored
    uint64_t own_largest  # of the caller's own ids
    FrameFields frame
    const Record* record_starts  # the index of format 1, which has none of the next six
    const Cuts* firsts  # the entries, by their sets
    const Cuts* starts  # and by their bits
    const ContextRules* table
    uint64_t bundle_sets
    bint has_pivots
    const LazyRecord* keys  # the pivots, or NULL if they are the sets' numbers
    const uint64_t* own_ids  # the caller's id for each stored one, or NULL if they are the same
    const uint64_t* numbers  # the stored number of each position, or NULL likewise


cdef struct Extent:
    # What one entry of the index leads to: a bundle, or a record that stands alone.
    uint64_t entry
    uint64_t first
    uint64_t sets  # 0 for no extent at all
    uint64_t start  # in bits
    uint64_t stop


cdef inline int find_extent(const Layout* layout, uint64_t number, Extent* extent) except -1 nogil:
    """Move an extent to the one that holds a set. The one after it takes no search."""
    cdef const uint64_t* ends
    require(number < layout.sets)
    if layout.record_starts:
        extent.entry, extent.first, extent.sets = number, number, 1
        select(layout.record_starts, number, &extent.start)
        return select(layout.record_starts, number + 1, &extent.stop)
    if extent.sets and number == extent.first + extent.sets:
        extent.entry += 1
    else:
        extent.entry = piece_holding(layout.firsts, number)
    ends = piece_at(layout.firsts, extent.entry)
    extent.first, extent.sets = ends[0], ends[1] - ends[0]
    ends = piece_at(layout.starts, extent.entry)
    extent.start, extent.stop = ends[0], ends[1]
    return 0


cdef struct Expected:
    # The sets numbers[start:stop], which do not descend, or all those from `start` up to `stop` if
    # `numbers` is NULL. It is a hint, and changes no answer.
    const uint64_t* numbers
    uint64_t start
    uint64_t stop


cdef inline uint64_t skip_to(Expected* expected, uint64_t number) noexcept nogil:
    """Forget the sets before this one. Returns the next, or UINT64_MAX if there is none."""
    if expected.numbers == NULL:
        expected.start = max(expected.start, min(number, expected.stop))
        return expected.start if expected.start < expected.stop else UINT64_MAX
    while expected.start < expected.stop:
        if expected.numbers[expected.start] >= number:
            return expected.numbers[expected.start]
        expected.start += 1
    return UINT64_MAX


cdef inline uint64_t last_skipped(const Expected* expected) noexcept nogil:
    require(expected.start > 0)
    return expected.numbers[expected.start - 1] if expected.numbers else expected.start - 1
