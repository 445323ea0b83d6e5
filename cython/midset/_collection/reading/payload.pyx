"""Finds and reads one set of a collection, in any format, with or without the GIL."""

from libc.stdlib cimport free
from libc.string cimport memset

from midset._codec.bits cimport Reader, overran, require, take
from midset._codec.interrupts cimport heed_interrupts
from midset._codec.views cimport View
from midset._collection.reading.ahead cimport (
    FARTHEST_AHEAD, free_ahead, free_bundle, last_wanted_byte, make_room_for_fields, parse_ahead,
    start_bundle, take_parsed,
)
from midset._collection.reading.extents cimport find_extent, skip_to
from midset._engine.bundles.bundle cimport STRIDE
from midset._engine.bundles.rules cimport Rules
from midset._engine.decoder.pages cimport read_members_heeding
from midset._engine.decoder.record cimport close_record, open_filling
from midset._engine.decoder.stored cimport Stored, is_wide
from midset._engine.fields cimport damaged, read_number
from midset._engine.kernel.dispatch cimport kernel
from midset._engine.memory cimport allocate_zeros, reallocate
from midset._engine.regions.body cimport (
    CheckedBody, bytes_for, covers, end_lease, reader_in, renew_lease,
)
from midset._engine.regions.sets cimport LazySet, Partition
from midset._engine.shapes cimport array_from, item
from midset._engine.sorting cimport copy_ids, renumber

from midset._format import constants


cdef enum:
    HEAD_BITS = 128  # enough for an entry's first bit and a record's count


cdef class Payload:
    """The sets at the start of a body. Give it an index, of one kind or the other, before use."""

    def __init__(
        self, CheckedBody body not None, sets, largest, Framing framing not None, universe
    ):
        self.held, self.framing, self.universe = [body], framing, universe
        self.layout.regions, self.layout.frame = &body.regions, framing.frame
        self.layout.sets = sets
        self.layout.largest = self.layout.own_largest = largest

    def set_records(self, Stored starts not None):
        """The index of format 1."""
        self.held.append(starts)
        self.layout.record_starts = &starts.record

    def set_entries(
        self, Partition firsts not None, Partition starts not None, Rules rules not None
    ):
        assert firsts.count == starts.count and firsts.cuts.total == self.layout.sets
        self.held += [firsts, starts, rules]
        self.layout.firsts, self.layout.starts = &firsts.cuts, &starts.cuts
        self.layout.table = &rules.table
        self.layout.bundle_sets = constants.bundle_sets(self.layout.frame.shift)

    def set_pivots(self, LazySet keys):
        """They are the keys, or the sets' numbers if that is None."""
        assert keys is None or keys.count == self.layout.sets
        self.held.append(keys)
        self.layout.has_pivots, self.layout.keys = True, NULL if keys is None else &keys.lazy

    def set_order(self, own_ids, numbers, uint64_t own_largest):
        """Each is None, or an array of 64-bit words that has been checked."""
        self.layout.own_ids = _held_words(own_ids, self.held)
        self.layout.numbers = _held_words(numbers, self.held)
        self.layout.own_largest = own_largest


cdef const uint64_t* _held_words(object array, list held) except? NULL:
    if array is None:
        return NULL
    cdef View view = View(array)
    held.append(view)
    return <const uint64_t*>view.data


cdef Place place_in(const Layout* layout) noexcept nogil:
    """A place that has read nothing yet. `leave` it after use."""
    cdef Place place
    memset(&place, 0, sizeof(place))
    place.layout = layout
    return place


cdef void leave(Place* place) noexcept nogil:
    end_lease(&place.lease)
    free_bundle(&place.bundle)
    free_ahead(place.ahead)
    free(place.members.items)
    place[0] = place_in(place.layout)


cdef void expect(
    Place* place, const uint64_t* numbers, uint64_t start, uint64_t stop
) noexcept nogil:
    """Say which sets will be read next, as `Expected` does, which makes reading them quicker.

    The numbers must stay where they are until the place is left, or expects others.
    """
    require(start <= stop)
    place.expected = Expected(numbers, start, stop)


cdef inline int _heed(const Place* place, uint64_t work) except -1 nogil:
    """Ctrl-C stops a place that expects sets. A single short set is read too soon to need that."""
    return heed_interrupts(work) if place.expected.stop else 0


cdef inline int _lease(Place* place, Extent extent, uint64_t stop) except -1 nogil:
    """Have the bits of an extent at hand, up to `stop`."""
    cdef uint64_t until = 0
    if covers(&place.lease, extent.start, stop):
        return 0
    if place.layout.regions.data == NULL and stop == extent.stop:
        until = last_wanted_byte(place.layout, extent, place.expected)
    return renew_lease(
        &place.lease, place.layout.regions, extent.start >> 3, bytes_for(stop), until
    )


cdef int _enter_bundle(Place* place, Extent extent, uint64_t number, Reader reader) except -1 nogil:
    cdef bint is_expected = skip_to(&place.expected, number) == number
    if is_expected and place.ahead == NULL:
        place.ahead = <BundlesAhead*>allocate_zeros(1, sizeof(BundlesAhead))
    if not (place.ahead and take_parsed(place.ahead, extent.entry, &place.bundle)):
        if not is_expected:
            return start_bundle(&place.bundle, place.layout, &extent, reader)
        parse_ahead(place.ahead, place.layout, &place.lease, extent, place.expected)
        take_parsed(place.ahead, extent.entry, &place.bundle)
    # The lease may have moved since the bundle was started.
    place.bundle.reader = reader_in(&place.lease, place.bundle.reader.position, extent.stop)
    return _check_end(place, extent.sets)


cdef int enter(Place* place, uint64_t number) except -1 nogil:
    """Move to the extent that holds a set. Within the same one, what has been read is kept."""
    cdef const Layout* layout = place.layout
    cdef Extent extent = place.extent
    cdef uint64_t needed
    if number - extent.first < extent.sets:
        return 0
    place.extent.sets = 0
    find_extent(layout, number, &extent)
    _heed(place, (extent.stop - extent.start + HEAD_BITS) // 8)
    needed = extent.stop
    if extent.sets == 1 and extent.stop - extent.start > 8 * FARTHEST_AHEAD:
        needed = extent.start + HEAD_BITS  # perhaps only its size is wanted
    _lease(place, extent, needed)
    cdef Reader reader = reader_in(&place.lease, extent.start, extent.stop)
    place.alone = layout.table == NULL or take(&reader, 1)
    if extent.sets > (1 if place.alone else layout.bundle_sets):
        damaged("the index does not match the payload")
    if place.alone:
        extent.start = reader.position
        place.count = read_number(&reader)
        if overran(&reader) or place.count and place.count - 1 > layout.largest:
            damaged("a set has more members than its bits or its range hold")
    elif needed != extent.stop:  # no set in a bundle takes that many bits
        _refuse(place)
    else:
        _enter_bundle(place, extent, number, reader)
    place.extent = extent
    return 0


cdef int _refuse(Place* place) except -1 nogil:
    place.extent.sets = 0  # a half-read bundle must not be taken up again
    return damaged("a bundle of sets does not add up")


cdef inline int _check_end(Place* place, uint64_t sets) except -1 nogil:
    cdef const Bundle* bundle = &place.bundle
    if bundle.parsed == sets and bundle.reader.position != bundle.reader.end:
        _refuse(place)
    return 0


cdef int parse(Place* place, uint64_t stop) except -1 nogil:
    """Parse the first `stop` sets of the bundle that has been entered."""
    cdef Bundle* bundle = &place.bundle
    require(not place.alone)
    require(stop <= place.extent.sets)
    while bundle.parsed < stop:
        bundle.wanted = stop
        if not kernel.parse_sets(bundle):
            _refuse(place)
        if bundle.parsed < stop:
            make_room_for_fields(bundle, 2 * bundle.most_fields)
        _check_end(place, place.extent.sets)
    return 0


cdef int build(Place* place, uint64_t start, uint64_t stop) except -1 nogil:
    """Build some sets of the bundle that has been entered, among the place's own members."""
    parse(place, stop)
    cdef uint64_t needed = place.bundle.members + STRIDE
    cdef bint wide = place.layout.largest >> 32 != 0
    if needed > place.most_members:
        place.members = Array(reallocate(place.members.items, 2 * needed, 8 if wide else 4), wide)
        place.most_members = 2 * needed
    return build_in(place, start, stop, place.members)


cdef int build_in(Place* place, uint64_t start, uint64_t stop, Array members) except -1 nogil:
    """As `build_sets` does. All of one bundle's sets must be built in the same array."""
    _heed(place, place.bundle.members - place.bundle.built)
    return 0 if kernel.build_sets(&place.bundle, start, stop, members) else _refuse(place)


cdef uint64_t size_of(Place* place, uint64_t number) except -1 nogil:
    enter(place, number)
    if place.alone:
        return place.count
    parse(place, number - place.extent.first + 1)
    return place.bundle.sets[number - place.extent.first].size


cdef int lease_entered(Place* place) except -1 nogil:
    """Have all of the record that has been entered in the place's lease."""
    require(place.alone)
    return _lease(place, place.extent, place.extent.stop)


cdef int open_entered(Record* record, Place* place) except -1 nogil:
    """Open the record that has been entered, until the place moves. Close it even if this fails."""
    memset(record, 0, sizeof(Record))
    lease_entered(place)
    cdef Reader reader = reader_in(&place.lease, place.extent.start, place.extent.stop)
    return open_filling(record, &reader, place.extent.stop, &place.layout.frame)


cdef int open_copy(Stored stored, Place* place, Payload payload) except -1:
    """Open a new `Stored` on a copy of the record that has been entered."""
    cdef uint64_t first = place.extent.start >> 3, skipped = 8 * first
    lease_entered(place)
    data = (place.lease.data + (first - place.lease.start))[: bytes_for(place.extent.stop) - first]
    stored._open_record(
        data, place.extent.start - skipped, place.extent.stop - skipped, payload.framing
    )
    return 0


cdef int _read_record(Place* place, Array out) except -1 nogil:
    cdef Record record
    try:
        open_entered(&record, place)
        if out.wide or not is_wide(&record):
            read_members_heeding(&record, 0, record.count, out)
            if record.count == 0 or item(out, record.count - 1) <= place.layout.largest:
                return 0
        return damaged("the sets do not match the catalogue")
    finally:
        close_record(&record)


cdef int read_set(Place* place, uint64_t number, Array out) except -1 nogil:
    """Put a set in `out`, in the caller's own ids. It has room for `size_of` them."""
    cdef uint64_t size = size_of(place, number), i = number - place.extent.first
    if place.alone:
        _read_record(place, out)
    else:
        build(place, i, i + 1)
        copy_ids(out, array_from(place.members, place.bundle.sets[i].members), size)
    return to_own_ids(place.layout, out, size)


cdef int to_own_ids(const Layout* layout, Array members, uint64_t size) except -1 nogil:
    if layout.own_ids and size:
        renumber(members, size, layout.own_ids)
        # The order of a graph also has the nodes that are no members.
        if item(members, size - 1) > layout.own_largest:
            damaged("the sets do not match the catalogue")
    return 0
