"""Reads sets of a payload into arrays or MidSets, one or many at a call."""

cimport cython
from libc.stdint cimport UINT64_MAX, uint64_t, uint8_t
from libc.stdlib cimport free

from midset._codec.interrupts cimport heed_interrupts
from midset._codec.views cimport View, data_of
from midset._collection.reading.ahead cimport FARTHEST_AHEAD, free_ahead
from midset._collection.reading.payload cimport (
    Payload, Place, build, build_in, enter, expect, leave, number_at, open_copy, open_entered,
    parse, place_in, position_in, read_set, size_of, to_own_ids,
)
from midset._engine.atomics cimport swap_pointer, thread_number
from midset._engine.bundles.bundle cimport STRIDE, ParsedSet
from midset._engine.bundles.table cimport LONGEST_SHORT
from midset._engine.decoder.record cimport Record, close_record
from midset._engine.fields cimport damaged
from midset._engine.memory cimport CACHE_LINE, allocate
from midset._engine.regions.body cimport end_lease
from midset._engine.shapes cimport Array, array_from
from midset._engine.sorting cimport copy_ids

import numpy as np

from midset._engine.encoder.inputs import ArraySource
from midset._engine.query.searchable import Searchable
from midset._format.errors import check_count
from midset._sets.set import MidSet
from midset._sets.values import DEFAULT_MAX_COUNT, as_max_count


cdef enum:
    BERTHS = 16

cdef object empty = np.empty, DEFAULT = DEFAULT_MAX_COUNT, unopened = Searchable.__new__
cdef object NARROW = np.dtype(np.uint32), WIDE = np.dtype(np.uint64)


cdef struct Berth:
    # Where a place waits between calls. Threads would slow each other down within a cache line.
    void* place
    uint8_t apart[CACHE_LINE]


cdef inline int _mismatch() except -1 nogil:
    return damaged("the sets do not match the catalogue")


cdef uint64_t _read_extent(
    Place* place, uint64_t number, uint64_t stop, uint64_t* ends, Array out, uint64_t done,
    uint64_t end,
) except -1 nogil:
    """Read the sets from `number` on that share its extent. Returns how many that was."""
    enter(place, number)
    cdef uint64_t sets = place.extent.sets, i
    if place.alone or place.bundle.built or number != place.extent.first or sets > stop - number:
        if size_of(place, number) > end - done:
            _mismatch()
        read_set(place, number, array_from(out, done))
        ends[0] = done + size_of(place, number)
        return 1

    parse(place, sets)
    if place.bundle.members > end - done:
        _mismatch()
    cdef bint is_as_wide = out.wide == (place.layout.largest >> 32 != 0)
    if is_as_wide and place.bundle.members + STRIDE <= end - done:
        build_in(place, 0, sets, array_from(out, done))  # The place never comes back to it.
    else:
        build(place, 0, sets)
        copy_ids(array_from(out, done), place.members, place.bundle.members)
    cdef const ParsedSet* parsed = place.bundle.sets
    for i in range(sets):
        if place.layout.own_ids:
            to_own_ids(place.layout, array_from(out, done), parsed[i].size)
        ends[i] = done = done + parsed[i].size
    return sets


cdef object _members_at(Place* place, uint64_t number, uint64_t max_count):
    cdef uint64_t size = size_of(place, number)
    cdef bint wide = place.layout.own_largest >> 32 != 0
    if size > max_count:
        check_count(size, max_count)
    array = empty(size, WIDE if wide else NARROW)
    cdef Array out = Array(data_of(array), wide)
    if size <= LONGEST_SHORT:  # letting go of the GIL would cost more than it frees
        read_set(place, number, out)
    else:
        with nogil:
            read_set(place, number, out)
    return array


cdef object _set_at(Payload payload, Place* place, uint64_t number):
    cdef uint64_t shift = place.layout.frame.shift
    enter(place, number)
    if place.alone and not place.layout.own_ids:
        result = unopened(MidSet)
        open_copy(result, place, payload)
        return result
    members = _members_at(place, number, UINT64_MAX)
    if len(members) > LONGEST_SHORT:
        return MidSet._from_source(ArraySource(members, 1), payload.universe, 1 << shift)
    result = unopened(MidSet)
    result._open_members(members, shift, payload.universe)
    return result


@cython.final
cdef class Walker:
    """Reads a payload, and remembers where, so that the next sets of a bundle are quick to reach.

    A call takes its place out of a berth and puts it back, so no two ever use the same one, with
    or without the GIL. A walker that is `shared` has a berth for each thread, as far as they go.
    The calls on many sets trust their arguments, and take 64-bit arrays for all but the members.
    """

    cdef Payload payload
    cdef bint shared
    cdef Berth berths[BERTHS]

    def __cinit__(self, Payload payload not None, bint shared=False):
        self.payload, self.shared = payload, shared

    def __dealloc__(self):
        cdef int k
        for k in range(BERTHS):
            _discard(<Place*>self.berths[k].place)

    cdef inline void** _berth(self) noexcept:
        return &self.berths[thread_number() % BERTHS if self.shared else 0].place

    cdef inline Place* _take(self) except NULL:
        cdef Place* place = <Place*>swap_pointer(self._berth(), NULL)
        if place == NULL:
            place = <Place*>allocate(1, sizeof(Place))
            place[0] = place_in(&self.payload.layout)
        return place

    cdef void _put_back(self, Place* place) noexcept:
        if place.lease.stop - place.lease.start > FARTHEST_AHEAD:  # they are those of one huge set
            end_lease(&place.lease)
        if place.ahead and place.ahead.next == place.ahead.count:
            if place.expected.stop <= place.extent.first + place.extent.sets:  # No more will come.
                free_ahead(place.ahead)
                place.ahead = NULL
        _discard(<Place*>swap_pointer(self._berth(), place))

    cdef inline uint64_t _number(self, object index) except -1:
        return number_at(&self.payload.layout, position_in(&self.payload.layout, index))

    cpdef object members(self, index, uint64_t max_count):
        """The set at a position, which may count from the end."""
        cdef uint64_t number = self._number(index)
        cdef Place* place = self._take()
        try:
            return _members_at(place, number, max_count)
        finally:
            self._put_back(place)

    def set_at(self, index):
        """The same as a MidSet, which has bytes of its own and so outlives the file."""
        return self.stored_set(self._number(index))

    cpdef object stored_set(self, uint64_t number):
        """The set that is stored under a number."""
        if number >= self.payload.layout.sets:
            raise IndexError(number)
        cdef Place* place = self._take()
        try:
            return _set_at(self.payload, place, number)
        finally:
            self._put_back(place)

    def expect(self, uint64_t start, uint64_t stop):
        """Say that the sets with these numbers will be asked for, one by one and in order."""
        cdef Place* place = self._take()
        expect(place, NULL, start, min(stop, place.layout.sets))
        self._put_back(place)

    def layouts(self):
        """The ways in which the sets that have members are stored."""
        cdef Place place = place_in(&self.payload.layout)
        cdef uint64_t number = 0
        cdef Record record
        found = set()
        try:
            expect(&place, NULL, 0, place.layout.sets if place.layout.regions.data == NULL else 0)
            while number < place.layout.sets:
                enter(&place, number)
                number += place.extent.sets
                heed_interrupts(LONGEST_SHORT)
                if not place.alone:
                    found.add("bundles")
                elif place.count:
                    try:
                        open_entered(&record, &place)
                        found.add("runs" if record.runs else "plain")
                    finally:
                        close_record(&record)
        finally:
            leave(&place)
        return found

    def sizes(self, uint64_t first, uint64_t members, sizes):
        """Fill in the sizes of the sets from number `first`, which have at most `members`."""
        cdef View target = View(sizes, True)
        cdef uint64_t* out = <uint64_t*>target.data
        cdef uint64_t count = len(sizes), i
        cdef Place place = place_in(&self.payload.layout)
        try:
            with nogil:
                expect(&place, NULL, first, first + count)
                for i in range(count):
                    enter(&place, first + i)
                    if not place.alone:
                        parse(&place, place.extent.sets)
                    out[i] = size_of(&place, first + i)
                    if out[i] > members:
                        _mismatch()
                    members -= out[i]
        finally:
            leave(&place)

    def read(self, uint64_t first, ends, values, uint64_t done, uint64_t end):
        """Fill values[done:end] exactly with the sets from number `first`, and note their ends."""
        cdef View table = View(ends, True), target = View(values, True)
        cdef Array out = Array(target.data, values.itemsize == 8)
        cdef uint64_t* noted = <uint64_t*>table.data
        cdef uint64_t i = 0, sets = len(ends)
        cdef Place place = place_in(&self.payload.layout)
        try:
            with nogil:
                expect(&place, NULL, first, first + sets)
                while i < sets:
                    i += _read_extent(&place, first + i, first + sets, noted + i, out, done, end)
                    done = noted[i - 1]
        finally:
            leave(&place)
        if done != end:
            _mismatch()

    def pick(self, numbers, offsets, values, uint64_t start):
        """Read the sets numbers[start:], which ascend, to CSR form, and return how far that got.

        If `values` has no room for a set, its end is noted, and the call can be taken up there.
        """
        cdef View table = View(offsets, True), target = View(values, True), given = View(numbers)
        cdef const uint64_t* wanted = <const uint64_t*>given.data
        cdef Array out = Array(target.data, values.itemsize == 8)
        cdef uint64_t* noted = <uint64_t*>table.data
        cdef uint64_t room = len(values), count = len(numbers), i = start
        cdef Place* place = self._take()
        try:
            with nogil:
                expect(place, wanted, start, count)
                while i < count:
                    noted[i + 1] = noted[i] + size_of(place, wanted[i])
                    if noted[i + 1] > room:
                        break
                    read_set(place, wanted[i], array_from(out, noted[i]))
                    i += 1
        finally:
            expect(place, NULL, 0, 0)
            self._put_back(place)
        return i


cdef void _discard(Place* place) noexcept:
    if place:
        leave(place)
        free(place)


# A method of Collection. It is compiled, as a Python frame would add a tenth to its time.
def members(self, index, max_count=DEFAULT_MAX_COUNT):
    """The set at a position as an array, which is quicker than making a `MidSet` of it."""
    cdef Walker walker = self._walker
    if walker is None:
        walker = self._shared_walker()
    return walker.members(index, max_count if max_count is DEFAULT else as_max_count(max_count))
