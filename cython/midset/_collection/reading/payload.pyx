"""Finds and reads one set of a collection, in either format, with or without the GIL.

A set's *number* is where it is stored, and its *position* is where the caller put it. They differ
only in a reordered graph.
"""

from libc.stdlib cimport free
from libc.string cimport memset

from midset._codec.bits cimport Reader, overran, reader_of, take
from midset._engine.bundles.bundle cimport MOST_FIELDS, SPARE, Entry
from midset._engine.bundles.rules cimport Rules
from midset._engine.bundles.table cimport LONGEST_SHORT
from midset._engine.decoder.pages cimport read_members
from midset._engine.decoder.record cimport close_record, open_filling
from midset._engine.decoder.stored cimport Stored, is_wide
from midset._engine.fields cimport Framing, damaged, read_number
from midset._engine.kernel.dispatch cimport kernel
from midset._engine.memory cimport new_words
from midset._engine.shapes cimport item
from midset._engine.sorting cimport copy_ids, renumber

from midset._format import constants
from midset._format.errors import CorruptDataError


cdef enum:
    REGION = 1 << 16
    STRIDE = 64  # sets from one signpost to the next

assert REGION == constants.REGION


cdef int _check(const Regions* regions, uint64_t start, uint64_t stop) except -1 nogil:
    cdef uint64_t region, size
    cdef Reader stored
    for region in range(start // REGION, (stop + REGION - 1) // REGION):
        if not regions.checked[region]:
            size = min(REGION, regions.size - region * REGION)
            stored = reader_of(regions.checksums + 4 * region, 4)
            if kernel.checksum(regions.data + region * REGION, size, 0) != take(&stored, 32):
                with gil:
                    raise CorruptDataError(
                        f"damaged data: the checksum of region {region} does not match"
                    )
            regions.checked[region] = True
    return 0


cdef class Body:
    """The part of a file that has a checksum for each region, tested when it is first read."""

    def __cinit__(self, data, bytes checksums not None):
        self.view, self.checksums = View(data), checksums
        self.checked = bytearray((self.view.size + REGION - 1) // REGION)
        if len(checksums) != 4 * len(self.checked):
            damaged("the catalogue does not add up")
        self.regions = Regions(<uint8_t*>self.view.data, self.view.size, checksums, self.checked)

    def part(self, uint64_t start, uint64_t stop):
        """These bytes, checked."""
        if not start <= stop <= self.view.size:
            damaged("it ends too soon")
        with nogil:
            _check(&self.regions, start, stop)
        return self.view.owner[start:stop]


cdef class Payload:
    """The first `size` bytes of a body. A subclass for each format knows its index."""

    def __init__(self, Body body not None, size, sets, largest, Framing framing not None):
        if size > body.view.size:
            damaged("it ends too soon")
        self.held = [body, framing]
        self.layout.regions, self.layout.frame = &body.regions, framing.frame
        self.layout.size, self.layout.sets = size, sets
        self.layout.largest = self.layout.own_largest = largest


cdef struct Index:
    const uint64_t* firsts  # each has one more item, for the end
    const uint64_t* starts
    uint64_t* signposts  # the entry of every STRIDE-th set, so that a search starts near its end


cdef int _find_entry(const void* held, uint64_t number, Extent* extent) except -1 nogil:
    cdef const Index* index = <const Index*>held
    cdef const uint64_t* firsts = index.firsts
    cdef uint64_t low = index.signposts[number // STRIDE], half
    cdef uint64_t size = index.signposts[number // STRIDE + 1] - low + 1
    while size > 1:
        half = size >> 1
        low += half if firsts[low + half] <= number else 0
        size -= half
    extent.first, extent.sets = firsts[low], firsts[low + 1] - firsts[low]
    extent.start, extent.stop = index.starts[low], index.starts[low + 1]
    return 0


cdef class Bundles(Payload):
    """The payload of format 2. Its arrays are of 64-bit words, and have been checked."""

    cdef Index index

    def __dealloc__(self):
        free(self.index.signposts)

    cdef const uint64_t* _hold(self, array) except? NULL:
        if array is None:
            return NULL
        cdef View view = View(array)
        self.held.append(view)
        return <const uint64_t*>view.data

    def set_index(self, firsts, starts):
        cdef uint64_t posts = self.layout.sets // STRIDE + 2, entry = 0, last = len(firsts) - 2, i
        self.index = Index(self._hold(firsts), self._hold(starts), new_words(posts))
        for i in range(posts):
            while entry < last and self.index.firsts[entry + 1] <= i * STRIDE:
                entry += 1
            self.index.signposts[i] = entry
        self.layout.index, self.layout.find = &self.index, _find_entry

    def set_rules(self, Rules rules not None, bint has_pivots, Stored keys):
        self.held += [rules, keys]
        self.layout.table, self.layout.has_pivots = &rules.table, has_pivots
        self.layout.keys = NULL if keys is None else &keys.record
        self.layout.bundle_sets = constants.bundle_sets(self.layout.frame.shift)

    def set_order(self, own_ids, numbers, uint64_t own_largest):
        self.layout.own_ids, self.layout.numbers = self._hold(own_ids), self._hold(numbers)
        self.layout.own_largest = own_largest


cdef Place place_in(const Layout* layout) noexcept nogil:
    """A place that has read nothing yet. `leave` it after use."""
    cdef Place place
    memset(&place, 0, sizeof(place))
    place.layout = layout
    return place


cdef void leave(Place* place) noexcept nogil:
    free(place.memory)
    place.memory, place.extent.sets = NULL, 0


cdef inline Reader _reader_at(const Layout* layout, Extent extent) noexcept nogil:
    return Reader(layout.regions.data, layout.size, extent.start, extent.stop)


cdef int _start_bundle(Place* place, Extent extent) except -1 nogil:
    cdef const Layout* layout = place.layout
    cdef Bundle* bundle = &place.bundle
    cdef uint64_t sets = layout.bundle_sets, heads = sets * (1 + sizeof(Entry) // 8) + 1, i
    # Room for the worst case spares all checks, and the system gives only the pages that are used.
    if place.memory == NULL:
        place.memory = new_words(heads + sets * (MOST_FIELDS + LONGEST_SHORT) + 2 * SPARE)
    bundle.table, bundle.reader, bundle.parsed = layout.table, _reader_at(layout, extent), 0
    bundle.pivots = place.memory if layout.has_pivots else NULL
    bundle.entries, bundle.fields = <Entry*>(place.memory + sets), place.memory + heads
    bundle.members = bundle.fields + sets * MOST_FIELDS + SPARE
    if layout.keys:
        read_members(layout.keys, extent.first, extent.first + extent.sets, Array(place.memory, 1))
    elif layout.has_pivots:
        for i in range(extent.sets):
            place.memory[i] = extent.first + i
    return 0


cdef int enter(Place* place, uint64_t number) except -1 nogil:
    """Move to the extent that holds a set. Within the same one, what has been read is kept."""
    cdef const Layout* layout = place.layout
    cdef Extent extent
    cdef Reader reader
    if number - place.extent.first < place.extent.sets:
        return 0
    place.extent.sets = 0
    layout.find(layout.index, number, &extent)
    _check(layout.regions, extent.start >> 3, (extent.stop + 7) >> 3)
    reader = _reader_at(layout, extent)
    place.alone = layout.table == NULL or take(&reader, 1)
    extent.start = reader.position
    if extent.sets > (1 if place.alone else layout.bundle_sets):
        damaged("the index does not match the payload")
    if place.alone:
        place.count = read_number(&reader)
        if overran(&reader) or place.count and place.count - 1 > layout.largest:
            damaged("a set has more members than its bits or its range hold")
    else:
        _start_bundle(place, extent)
    place.extent = extent
    return 0


cdef int _refuse(Place* place) except -1 nogil:
    place.extent.sets = 0  # a half-read bundle must not be taken up again
    return damaged("a bundle of sets does not add up")


cdef int parse(Place* place, uint64_t stop) except -1 nogil:
    """Parse the first `stop` sets of the bundle that has been entered."""
    cdef Bundle* bundle = &place.bundle
    if stop > bundle.parsed:
        if not kernel.parse_sets(bundle, stop):
            _refuse(place)
        if stop == place.extent.sets and bundle.reader.position != bundle.reader.end:
            _refuse(place)
    return 0


cdef int build(Place* place, uint64_t start, uint64_t stop) except -1 nogil:
    parse(place, stop)
    return 0 if kernel.build_sets(&place.bundle, start, stop) else _refuse(place)


cdef uint64_t size_of(Place* place, uint64_t number) except -1 nogil:
    enter(place, number)
    if place.alone:
        return place.count
    parse(place, number - place.extent.first + 1)
    return place.bundle.entries[number - place.extent.first].size


cdef int open_alone(Record* record, const Place* place) except -1 nogil:
    """Open the record that has been entered. Close it even if this fails."""
    cdef Reader reader = _reader_at(place.layout, place.extent)
    return open_filling(record, &reader, place.extent.stop, &place.layout.frame)


cdef int _read_record(const Place* place, Array out) except -1 nogil:
    cdef Record record
    try:
        open_alone(&record, place)
        if out.wide or not is_wide(&record):
            read_members(&record, 0, record.count, out)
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
        copy_ids(out, place.bundle.entries[i].members, size)
    return to_own_ids(place.layout, out, size)


cdef int to_own_ids(const Layout* layout, Array members, uint64_t size) except -1 nogil:
    if layout.own_ids and size:
        renumber(members, size, layout.own_ids)
        # The order of a graph also has the nodes that are no members.
        if item(members, size - 1) > layout.own_largest:
            damaged("the sets do not match the catalogue")
    return 0
