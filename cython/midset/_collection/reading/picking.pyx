"""Reads some of a payload's sets in the ids as they are stored, and leaves the long ones coded."""

cimport cython
from libc.stdint cimport uint64_t

from midset._codec.views cimport View, data_of
from midset._collection.reading.extents cimport Layout
from midset._collection.reading.payload cimport (
    Payload, Place, expect, leave, open_copy, open_entered, place_in, read_set, size_of,
)
from midset._engine.bundles.table cimport LONGEST_SHORT
from midset._engine.decoder.record cimport Record, close_record
from midset._engine.decoder.stored cimport Stored
from midset._engine.fields cimport damaged
from midset._engine.query.pieces cimport reaching
from midset._engine.query.point cimport Found, locate, select
from midset._engine.shapes cimport Array, Pieces, array_from

import numpy as np

cdef enum:
    # One call of `take` gives at most so many sets, short sets' members, and long sets' bits.
    MOST_SETS = 1 << 18
    MOST_MEMBERS = 1 << 20
    MOST_BITS = 1 << 27
    OPEN_BITS = 1 << 13  # about what a long set takes beside its own


@cython.final
cdef class Picker:
    """The sets of some ascending 64-bit numbers. One thread uses it at a time."""

    cdef Payload payload
    cdef Layout layout
    cdef Place place
    cdef View view
    cdef const uint64_t* numbers
    cdef uint64_t count
    cdef readonly uint64_t done
    cdef readonly uint64_t members  # of the sets that `take` or `count_among` has passed

    def __cinit__(self, Payload payload not None, numbers):
        self.payload, self.layout = payload, payload.layout
        self.layout.own_ids = NULL
        self.view, self.count = View(numbers), len(numbers)
        self.numbers, self.place = <const uint64_t*>self.view.data, place_in(&self.layout)
        expect(&self.place, self.numbers, 0, self.count)

    def __dealloc__(self):
        leave(&self.place)

    def sizes(self):
        """Those of all the sets, as uint64."""
        sizes = np.empty(self.count, np.uint64)
        cdef uint64_t* out = <uint64_t*>data_of(sizes)
        cdef uint64_t i
        with nogil:
            for i in range(self.count):
                out[i] = size_of(&self.place, self.numbers[i])
        return sizes

    def count_among(self, values):
        """How many of a few 64-bit values each set has. Each costs only a part of a block."""
        cdef View given = View(values)
        cdef const uint64_t* few = <const uint64_t*>given.data
        found = np.zeros(self.count, np.int64)
        cdef uint64_t* out = <uint64_t*>data_of(found)
        cdef uint64_t members[LONGEST_SHORT]
        cdef Pieces listed = Pieces(&members[0], &members[0], 0, True)
        cdef uint64_t count = len(values), i, j, at
        with nogil:
            for i in range(self.count):
                listed.count = size_of(&self.place, self.numbers[i])
                self.members += listed.count
                if self.place.alone:
                    out[i] = self.count_in_record(few, count)
                    continue
                read_set(&self.place, self.numbers[i], Array(listed.firsts, True))
                for j in range(count):
                    at = reaching(listed, few[j], 0)
                    out[i] += at < listed.count and members[at] == few[j]
        return found

    cdef uint64_t count_in_record(self, const uint64_t* few, uint64_t count) except -1 nogil:
        cdef uint64_t shared = 0, j
        cdef Record record
        cdef Found found
        try:
            open_entered(&record, &self.place)
            for j in range(count):
                locate(&record, few[j], &found)
                shared += found.rank < record.count and found.member == few[j]
        finally:
            close_record(&record)
        return shared

    def take(self):
        """The next sets, as CSR arrays in which a long set's row is empty, and those by row."""
        cdef uint64_t most = min(self.count - self.done, <uint64_t>MOST_SETS)
        cdef uint64_t room = min(most * LONGEST_SHORT, <uint64_t>MOST_MEMBERS), i = 0, bits = 0
        cdef bint wide = self.layout.largest >> 32 != 0
        offsets = np.zeros(most + 1, np.int64)
        values, long = np.empty(room, np.uint64 if wide else np.uint32), {}
        cdef uint64_t* ends = <uint64_t*>data_of(offsets)
        cdef Array out = Array(data_of(values), wide)
        while bits < MOST_BITS:
            with nogil:
                i = self.read_short(ends, i, most, out, room)
            if i == most or size_of(&self.place, self.numbers[self.done + i]) <= LONGEST_SHORT:
                break
            long[i], ends[i + 1] = self.open_long(), ends[i]
            bits += self.place.extent.stop - self.place.extent.start + OPEN_BITS
            i += 1
        self.done += i
        self.members += ends[i] + sum([each._count for each in long.values()])
        values.resize(ends[i], refcheck=False)
        return offsets[: i + 1], values, long

    cdef uint64_t read_short(
        self, uint64_t* ends, uint64_t i, uint64_t stop, Array out, uint64_t room
    ) except -1 nogil:
        """Read rows from i on, up to one that is long or does not fit, and return its place."""
        cdef uint64_t size
        while i < stop:
            size = size_of(&self.place, self.numbers[self.done + i])
            if size > min(<uint64_t>LONGEST_SHORT, room - ends[i]):
                break
            read_set(&self.place, self.numbers[self.done + i], array_from(out, ends[i]))
            ends[i + 1] = ends[i] + size
            i += 1
        return i

    cdef Stored open_long(self):
        cdef Stored stored = Stored.__new__(Stored)
        open_copy(stored, &self.place, self.payload)
        cdef uint64_t largest = stored.record.largest  # with a universe, only a bound
        if largest > self.layout.largest:
            select(&stored.record, stored.record.count - 1, &largest)
        if largest > self.layout.largest:
            damaged("the sets do not match the catalogue")
        return stored
