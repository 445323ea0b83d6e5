"""Codes consecutive sets: chooses their bases, closes bundles, and lets some sets stand alone."""

cimport cython
from libc.stdint cimport uint64_t, uint8_t
from libc.stdlib cimport free

from midset._codec.bits cimport SLACK, Writer, bit_length, put_short
from midset._codec.views cimport View
from midset._engine.bundles.rules cimport Rules
from midset._engine.bundles.table cimport LONGEST_SHORT
from midset._engine.bundling.bases cimport (
    NEAR, Candidates, Holders, close_holders, find_bases, open_holders,
)
from midset._engine.bundling.choice cimport Newcomer, write_best
from midset._engine.bundling.spelling cimport Speller
from midset._engine.bundling.tally cimport RuleTally, Tally
from midset._engine.bundling.writing cimport MOST_BYTES, ShortSet, put_short_set
from midset._engine.encoder.inputs cimport ArraySource
from midset._engine.encoder.record cimport Plan, plan_record
from midset._engine.encoder.sources cimport Source
from midset._engine.fields cimport IMPLIED, Framing
from midset._engine.memory cimport allocate, new_words, reallocate
from midset._engine.shapes cimport Array, array_from, item

from midset._format.constants import bundle_sets


cdef enum:
    # A record has a head and an entry of the index to pay for, so a short set must be costly
    # before one is worth planning, and must then save more than the entry.
    COSTLY_BITS = 160
    ENTRY_BITS = 24
    DEAREST_CUT = 192  # the bits that a full bundle would give to end
    CUT_BITS = 5  # and those that a cut costs even where no base is lost
    RUN_ON_SHARE = 8  # a full bundle takes a set whose base saves one in so many of its bits
    MANY_MEMBERS = 128  # enough to pay for a model of their own


cdef struct Opening:
    # Where an entry of the index starts.
    uint64_t number
    uint64_t position


@cython.final
cdef class Bundler:
    """Codes sets in CSR form, on one thread. `pivots` is None, or has a word for each set."""

    cdef list held
    cdef Framing framing
    cdef Speller speller
    cdef uint64_t largest
    cdef uint64_t reach
    cdef const uint64_t* offsets
    cdef Array values
    cdef const uint64_t* pivots
    cdef Writer writer
    cdef uint8_t* spare  # where other ways to write a set are tried
    cdef Holders holders
    cdef uint64_t most_sets
    cdef uint64_t most_bits
    cdef ShortSet* sets  # of the open bundle
    cdef uint64_t* members  # of those sets
    cdef uint64_t open_sets
    cdef Opening* index
    cdef uint64_t entries
    cdef Tally* tally
    cdef readonly list gone_alone  # the short sets that were smaller as records

    def __cinit__(self, Rules rules not None, Framing framing not None, offsets, values, pivots):
        cdef View ends = View(offsets), source = View(values)
        cdef View centres = None if pivots is None else View(pivots)
        cdef uint64_t sets = len(offsets) - 1, members = len(values)
        self.held, self.framing, self.gone_alone = [rules, ends, source, centres], framing, []
        self.offsets, self.values = <uint64_t*>ends.data, Array(source.data, values.itemsize == 8)
        self.pivots = NULL if centres is None else <uint64_t*>centres.data
        self.speller.table, self.spare = &rules.table, <uint8_t*>allocate(MOST_BYTES + SLACK, 1)
        self.largest, self.reach = rules.table.largest, rules.table.reach
        self.most_sets, self.most_bits = bundle_sets(framing.frame.shift), 8 << framing.frame.shift
        self.sets = <ShortSet*>allocate(self.most_sets, sizeof(ShortSet))
        self.members = new_words(min(self.most_sets * LONGEST_SHORT, members))
        self.index = <Opening*>allocate(sets, sizeof(Opening))
        open_holders(&self.holders, self.reach, min(sets * LONGEST_SHORT, members))

    def __dealloc__(self):
        free(self.writer.data)
        free(self.spare)
        free(self.sets)
        free(self.members)
        free(self.index)
        close_holders(&self.holders)

    def code(self, uint64_t start, uint64_t stop):
        """Add the sets from `start` up to `stop`. The first of them opens a bundle."""
        with nogil:
            self._add_sets(start, stop)

    def code_alone(self, uint64_t number, Source source not None):
        """Add a set that is not among the arrays."""
        self._add_record(number, plan_record(source, self.framing.frame, IMPLIED))

    def tally_in(self, RuleTally tally not None):
        """From now on, add the codewords of bundles to a tally as well."""
        self.held.append(tally)
        self.tally = &tally.tally

    def result(self):
        """The bytes, the bits in them, and each entry's first set and bit as native words."""
        self._reserve(0)
        put_short(&self.writer, 0, 0)  # clears what a longer attempt left in the last byte
        cdef uint64_t bits = self.writer.position, index_size = self.entries * sizeof(Opening)
        return self.writer.data[:(bits + 7) // 8], bits, (<char*>self.index)[:index_size]

    cdef int _reserve(self, uint64_t size) except -1 nogil:
        """Make room for `size` more bytes, by doubling."""
        cdef uint64_t needed = (self.writer.position >> 3) + 1 + size
        if needed > self.writer.room:
            self.writer.data = <uint8_t*>reallocate(self.writer.data, 2 * needed + SLACK, 1)
            self.writer.room = 2 * needed
        return 0

    cdef Plan _plan(self, uint64_t number):
        cdef ArraySource source = ArraySource.__new__(ArraySource, None, 1)
        cdef uint64_t start = self.offsets[number], stop = self.offsets[number + 1]
        if not source.point_at(array_from(self.values, start), stop - start):
            raise RuntimeError("the values changed while they were being compressed")
        return plan_record(source, self.framing.frame, IMPLIED)

    cdef int _add_record(self, uint64_t number, Plan plan) except -1:
        self._reserve(plan.bits // 8 + 1)
        self.index[self.entries] = Opening(number, self.writer.position)
        self.entries, self.open_sets = self.entries + 1, 0
        put_short(&self.writer, 1, 1)
        return plan.write(&self.writer)

    cdef int _add_sets(self, uint64_t start, uint64_t stop) except -1 nogil:
        cdef uint64_t number
        self.open_sets = 0
        for number in range(start, stop):
            if self.offsets[number + 1] - self.offsets[number] <= LONGEST_SHORT:
                self._add_short_set(number, number + 1 == stop)
            else:
                with gil:
                    self._add_record(number, self._plan(number))
        return 0

    cdef int _take(self, uint64_t number) except -1 nogil:
        """Copy a set to the end of the open bundle. What is coded is what was checked."""
        cdef ShortSet* own = self.sets + self.open_sets
        cdef uint64_t* members = self.members
        cdef uint64_t start = self.offsets[number], size = self.offsets[number + 1] - start, i
        cdef bint changed = False
        if self.open_sets:
            members = <uint64_t*>(own - 1).members + (own - 1).size
        for i in range(size):
            members[i] = item(self.values, start + i)
        for i in range(1, size):
            changed |= members[i] <= members[i - 1]
        if changed or size and members[size - 1] > self.largest:
            with gil:
                raise RuntimeError("the values changed while they were being compressed")
        own[0] = ShortSet(members, size)
        return 0

    cdef int _add_short_set(self, uint64_t number, bint is_last) except -1 nogil:
        cdef const uint64_t* pivot = self.pivots + number if self.pivots else NULL
        cdef const ShortSet* own = self.sets + self.open_sets
        self._reserve(MOST_BYTES)
        self._take(number)
        cdef Writer before = self.writer
        cdef Newcomer new = Newcomer(own, self.open_sets, pivot, self._toll())
        cdef Candidates found
        find_bases(&self.holders, own, number, min(self.open_sets, self.reach), &found)
        cdef uint64_t back = write_best(&self.writer, self.spare, &self.speller, &new, &found)
        if back == 0 and new.toll:  # it has started a bundle
            if self.open_sets:
                self.open_sets, own = 0, self.sets
                self._take(number)
            self.index[self.entries] = Opening(number, before.position)
            self.entries += 1
        cdef bint closes = self.open_sets + 1 == self.most_sets
        if self._suits_a_record(own[0], self.writer.position - before.position):
            if closes or is_last or not self._is_wanted_by(own[0], number + 1):
                with gil:
                    if self._goes_alone(number, before):
                        return 0
        if self.tally:
            put_short_set(self.tally, &self.speller, own, self.open_sets, back, pivot)
        self.open_sets = 0 if closes else self.open_sets + 1
        return 0

    cdef uint64_t _open_bits(self) noexcept nogil:
        return self.writer.position - self.index[self.entries - 1].position

    cdef uint64_t _toll(self) noexcept nogil:
        """The bits that a base must save for the next set to join the open bundle.

        The sets after a cut are reached sooner, so the fuller the bundle, the more one may cost.
        """
        if self.open_sets == 0:
            return 1  # any toll makes it start a bundle
        cdef uint64_t bits = self._open_bits(), worth = 0
        if 8 * self.open_sets >= 3 * self.most_sets:
            worth = DEAREST_CUT * bits * self.open_sets // (self.most_bits * self.most_sets)
            worth = worth * (NEAR + 1) // (self.reach + 1)  # more sets lose their bases
            worth -= min(worth, <uint64_t>CUT_BITS)
        return max(worth, bits // RUN_ON_SHARE) if bits >= self.most_bits else worth

    cdef bint _suits_a_record(self, ShortSet own, uint64_t bits) noexcept nogil:
        """Whether it has many runs or many members, or the table suits it worse than none."""
        cdef uint64_t runs = 1, i
        if bits < COSTLY_BITS or own.size == 0:
            return False
        for i in range(1, own.size):
            runs += own.members[i] != own.members[i - 1] + 1
        if 4 * runs <= 3 * own.size or own.size >= MANY_MEMBERS:
            return True
        return bits > COSTLY_BITS + own.size * (bit_length(self.largest // own.size) + 3)

    cdef bint _is_wanted_by(self, ShortSet own, uint64_t other) noexcept nogil:
        """Whether another set would miss this one as a base.

        It would if it holds a quarter of it, or three quarters if it has a full bundle to join.
        """
        cdef uint64_t i = 0, j = self.offsets[other], shared = 0, mine, theirs
        while i < own.size and j < self.offsets[other + 1]:
            mine, theirs = own.members[i], item(self.values, j)
            i, j, shared = i + (mine <= theirs), j + (theirs <= mine), shared + (mine == theirs)
        return 4 * shared >= own.size * (3 if self._open_bits() >= self.most_bits else 1)

    cdef bint _goes_alone(self, uint64_t number, Writer before) except -1:
        """Put a record in place of the set that was written from `before`, if that is smaller."""
        cdef Plan plan = self._plan(number)
        cdef uint64_t entries = ENTRY_BITS if self.open_sets else 0
        if before.position + plan.bits + 1 + entries + ENTRY_BITS // 2 >= self.writer.position:
            return False
        self.writer = before
        self.entries -= self.open_sets == 0
        self._add_record(number, plan)
        self.gone_alone.append(number)
        return True
