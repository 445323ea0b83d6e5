"""Reads sets of a payload into arrays, one or many at a call."""

cimport cython
from libc.stdint cimport uint64_t

from midset._codec.views cimport View, data_of
from midset._collection.reading.payload cimport (
    Payload, Place, build, enter, leave, number_at, open_alone, parse, place_in, position_in,
    read_set, size_of, to_own_ids,
)
from midset._engine.bundles.bundle cimport Entry
from midset._engine.bundles.table cimport LONGEST_SHORT
from midset._engine.decoder.record cimport Record, close_record
from midset._engine.fields cimport damaged
from midset._engine.shapes cimport Array, array_from
from midset._engine.sorting cimport copy_ids

import numpy as np

from midset._format.errors import check_count
from midset._sets.values import DEFAULT_MAX_COUNT, as_max_count

cdef object empty = np.empty, DEFAULT = DEFAULT_MAX_COUNT
cdef tuple DTYPES = (np.dtype(np.uint32), np.dtype(np.uint64))


cdef inline int _mismatch() except -1 nogil:
    return damaged("the sets do not match the catalogue")


cdef uint64_t _read_extent(
    Place* place, uint64_t number, uint64_t stop, uint64_t* ends, Array out, uint64_t done,
    uint64_t end,
) except -1 nogil:
    """Read the sets from `number` on that share its extent. Returns how many that was."""
    enter(place, number)
    cdef uint64_t sets = place.extent.sets, i, start = done
    cdef const Entry* entries = place.bundle.entries
    if place.alone or place.bundle.parsed or number != place.extent.first or sets > stop - number:
        if size_of(place, number) > end - done:
            _mismatch()
        read_set(place, number, array_from(out, done))
        ends[0] = done + size_of(place, number)
        return 1

    build(place, 0, sets)
    for i in range(sets):
        done += entries[i].size
        ends[i] = done
    if done > end:
        _mismatch()
    copy_ids(array_from(out, start), entries.members, done - start)
    for i in range(sets if place.layout.own_ids else 0):
        to_own_ids(place.layout, array_from(out, ends[i] - entries[i].size), entries[i].size)
    return sets


@cython.final
cdef class Walker:
    """A place in a payload, from which the next sets of the same bundle are quick to reach.

    Threads may share a walker for `members` and `record_bits`, which keep the GIL while they use
    it. The other calls trust their arguments, and take 64-bit arrays for all but the members.
    """

    cdef Payload payload
    cdef Place place

    def __cinit__(self, Payload payload not None):
        self.payload, self.place = payload, place_in(&payload.layout)

    def __dealloc__(self):
        leave(&self.place)

    cdef uint64_t _number(self, object index) except -1:
        return number_at(self.place.layout, position_in(self.place.layout, index))

    cpdef object members(self, index, uint64_t max_count):
        """The set at a position, which may count from the end."""
        cdef uint64_t number = self._number(index), size = size_of(&self.place, number)
        cdef bint wide = self.place.layout.own_largest >> 32 != 0
        if size > max_count:
            check_count(size, max_count)
        array = empty(size, DTYPES[wide])
        cdef Array out = Array(data_of(array), wide)
        if size <= LONGEST_SHORT:
            read_set(&self.place, number, out)
            return array
        cdef Place apart = place_in(self.place.layout)
        try:
            with nogil:
                read_set(&apart, number, out)
        finally:
            leave(&apart)
        return array

    def record_bits(self, index):
        """Where the record of the set at a position starts and stops, or None if it has none."""
        enter(&self.place, self._number(index))
        return (self.place.extent.start, self.place.extent.stop) if self.place.alone else None

    def layouts(self):
        """The ways in which the sets that have members are stored."""
        cdef uint64_t number = 0
        cdef Record record
        found = set()
        while number < self.place.layout.sets:
            enter(&self.place, number)
            number += self.place.extent.sets
            if not self.place.alone:
                found.add("bundles")
            elif self.place.count:
                try:
                    open_alone(&record, &self.place)
                    found.add("runs" if record.runs else "plain")
                finally:
                    close_record(&record)
        return found

    def sizes(self, uint64_t first, uint64_t members, sizes):
        """Fill in the sizes of the sets from number `first`, which have at most `members`."""
        cdef View target = View(sizes, True)
        cdef uint64_t* out = <uint64_t*>target.data
        cdef uint64_t i
        with nogil:
            for i in range(target.size // 8):
                enter(&self.place, first + i)
                if not self.place.alone:
                    parse(&self.place, self.place.extent.sets)
                out[i] = size_of(&self.place, first + i)
                if out[i] > members:
                    _mismatch()
                members -= out[i]

    def read(self, uint64_t first, ends, values, uint64_t done, uint64_t end):
        """Fill values[done:end] exactly with the sets from number `first`, and note their ends."""
        cdef View table = View(ends, True), target = View(values, True)
        cdef Array out = Array(target.data, values.itemsize == 8)
        cdef uint64_t* noted = <uint64_t*>table.data
        cdef uint64_t i = 0, sets = table.size // 8
        with nogil:
            while i < sets:
                i += _read_extent(&self.place, first + i, first + sets, noted + i, out, done, end)
                done = noted[i - 1]
            if done != end:
                _mismatch()

    def pick(self, numbers, offsets, values, uint64_t start):
        """Read the sets numbers[start:] to CSR form, and return how far that got.

        If `values` has no room for a set, its end is noted, and the call can be taken up there.
        """
        cdef View wanted = View(numbers), table = View(offsets, True), target = View(values, True)
        cdef Array out = Array(target.data, values.itemsize == 8)
        cdef uint64_t* noted = <uint64_t*>table.data
        cdef uint64_t room = len(values), i = start, number
        with nogil:
            while i < wanted.size // 8:
                number = (<const uint64_t*>wanted.data)[i]
                noted[i + 1] = noted[i] + size_of(&self.place, number)
                if noted[i + 1] > room:
                    break
                read_set(&self.place, number, array_from(out, noted[i]))
                i += 1
        return i


# A method of Collection. It is compiled, as a Python frame would add a tenth to its time.
def members(self, index, max_count=DEFAULT_MAX_COUNT):
    """The set at a position as an array, which is quicker than making a `MidSet` of it."""
    cdef Walker walker = self._walker
    if walker is None:
        walker = self._walker = self._open.walker
    return walker.members(index, max_count if max_count is DEFAULT else as_max_count(max_count))
