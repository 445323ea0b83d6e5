"""Codes consecutive sets: chooses their bases, closes bundles, and lets some sets stand alone."""

from libc.stdint cimport uint64_t, uint8_t
from libc.stdlib cimport free
from libc.string cimport memset

from midset._codec.bits cimport SLACK, Writer, bit_length, put_short
from midset._codec.views cimport View
from midset._engine.bundles.bases cimport Recent, likely_bases
from midset._engine.bundles.rules cimport Rules
from midset._engine.bundles.table cimport LONGEST_SHORT
from midset._engine.bundles.tally cimport RuleTally, Tally
from midset._engine.bundles.writing cimport MOST_BYTES, Output, Span, write_short_set
from midset._engine.encoder.inputs cimport ArraySource
from midset._engine.encoder.record cimport Plan, plan_record
from midset._engine.encoder.sources cimport Source
from midset._engine.fields cimport IMPLIED, Framing
from midset._engine.memory cimport new_words, resize_words
from midset._engine.shapes cimport Array, array_from, item

from midset._format.constants import bundle_sets


cdef enum:
    # A record has a head and an entry of the index to pay for, so a short set must be costly
    # before one is worth planning, and must then save more than the entry.
    COSTLY_BITS = 160
    ENTRY_BITS = 24
    DEAREST_CUT = 192  # the bits that a full bundle would give to end
    MANY_MEMBERS = 128  # enough to pay for a model of their own


cdef class Bundler:
    """Codes sets in CSR form, on one thread. `pivots` is None, or has a word for each set."""

    cdef list held
    cdef Framing framing
    cdef const uint64_t* offsets
    cdef Array values
    cdef const uint64_t* pivots
    cdef Output out
    cdef Recent* recent
    cdef uint64_t most_sets
    cdef uint64_t most_bits
    cdef Span* spans  # the sets of the open bundle
    cdef uint64_t* members  # and their members
    cdef uint64_t open_sets
    cdef uint64_t* index  # the first set and the first bit of each entry, in turn
    cdef uint64_t entries
    cdef Tally* tally
    cdef readonly list gone_alone  # the short sets that were smaller as records

    def __cinit__(self, Rules rules not None, Framing framing not None, offsets, values, pivots):
        cdef View table = View(offsets), source = View(values)
        cdef View centres = None if pivots is None else View(pivots)
        self.held, self.framing, self.gone_alone = [rules, table, source, centres], framing, []
        self.offsets, self.values = <uint64_t*>table.data, Array(source.data, values.itemsize == 8)
        self.pivots = NULL if centres is None else <uint64_t*>centres.data
        self.out.table = &rules.table
        self.most_sets, self.most_bits = bundle_sets(framing.frame.shift), 8 << framing.frame.shift
        self.spans = <Span*>new_words(self.most_sets * sizeof(Span) // 8)
        self.members = new_words(min(self.most_sets * LONGEST_SHORT, len(values)))
        self.index = new_words(2 * len(offsets))
        self.recent = <Recent*>memset(new_words(sizeof(Recent) // 8), 0, sizeof(Recent))

    def __dealloc__(self):
        free(self.out.writer.data)
        free(self.spans)
        free(self.members)
        free(self.index)
        free(self.recent)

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
        self.tally = tally.tally

    def result(self):
        """The bytes, the number of bits in them, and the index as native words."""
        self._reserve(0)
        put_short(&self.out.writer, 0, 0)  # clears what a longer attempt left in the last byte
        cdef uint64_t bits = self.out.writer.position
        return self.out.writer.data[:(bits + 7) // 8], bits, (<char*>self.index)[:16 * self.entries]

    cdef int _reserve(self, uint64_t size) except -1 nogil:
        cdef Writer* writer = &self.out.writer
        size += (writer.position >> 3) + 2 * SLACK
        if size > writer.room:
            size += writer.room
            writer.data = <uint8_t*>resize_words(<uint64_t*>writer.data, size // 8 + 2)
            writer.room = size
        return 0

    cdef void _open_entry(self, uint64_t number, bint alone) noexcept nogil:
        self.index[2 * self.entries] = number
        self.index[2 * self.entries + 1] = self.out.writer.position
        self.entries += 1
        put_short(&self.out.writer, alone, 1)

    cdef Plan _plan(self, uint64_t number):
        cdef ArraySource source = ArraySource.__new__(ArraySource, None, 1)
        cdef uint64_t start = self.offsets[number], stop = self.offsets[number + 1]
        if not source.point_at(array_from(self.values, start), stop - start):
            raise RuntimeError("the values changed while they were being compressed")
        return plan_record(source, self.framing.frame, IMPLIED)

    cdef int _add_record(self, uint64_t number, Plan plan) except -1:
        self._reserve(plan.bits // 8 + 1)
        self._open_entry(number, True)
        self.open_sets = 0
        return plan.write(&self.out.writer)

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
        cdef Span* own = self.spans + self.open_sets
        cdef uint64_t* members = self.members
        cdef uint64_t start = self.offsets[number], size = self.offsets[number + 1] - start, i
        cdef bint changed = False
        if self.open_sets:
            members = <uint64_t*>(own - 1).members + (own - 1).size
        for i in range(size):
            members[i] = item(self.values, start + i)
        for i in range(1, size):
            changed |= members[i] <= members[i - 1]
        if changed or size and members[size - 1] > self.out.table.largest:
            with gil:
                raise RuntimeError("the values changed while they were being compressed")
        own[0] = Span(members, size)
        return 0

    cdef uint64_t _write_best(
        self, uint64_t number, const uint64_t* pivot, uint64_t* saved
    ) noexcept nogil:
        """Write the set under the best of three bases. Return it, and note the bits it `saved`."""
        cdef const Span* own = self.spans + self.open_sets
        cdef Writer before = self.out.writer
        cdef uint64_t backs[3]
        cdef uint64_t best = 0, shortest = ~<uint64_t>0, k
        backs[2] = 0
        likely_bases(self.recent, own, number, self.open_sets, backs)
        # The likeliest comes last, so that it seldom has to be written again.
        for k in range(3):
            if k == 0 or backs[2 - k]:
                self.out.writer = before
                write_short_set(&self.out, own, self.open_sets, backs[2 - k], pivot)
                if k == 0:
                    saved[0] = self.out.writer.position
                if self.out.writer.position <= shortest:
                    best, shortest = backs[2 - k], self.out.writer.position
        saved[0] -= shortest
        if best != backs[0]:
            self.out.writer = before
            write_short_set(&self.out, own, self.open_sets, best, pivot)
        return best

    cdef int _add_short_set(self, uint64_t number, bint is_last) except -1 nogil:
        cdef const uint64_t* pivot = self.pivots + number if self.pivots else NULL
        cdef const Span* own = self.spans + self.open_sets
        self._reserve(MOST_BYTES)
        self._take(number)
        cdef Writer before = self.out.writer
        if self.open_sets == 0:
            self._open_entry(number, False)
        cdef uint64_t saved = 0, back = self._write_best(number, pivot, &saved)
        if self._is_worth_a_cut(before.position, saved):
            self.out.writer, self.open_sets, own, back = before, 0, self.spans, 0
            self._take(number)
            self._open_entry(number, False)
            write_short_set(&self.out, own, 0, 0, pivot)
        cdef uint64_t end = self.out.writer.position
        cdef bint closes = (
            self.open_sets + 1 == self.most_sets
            or end - self.index[2 * self.entries - 1] >= self.most_bits
        )
        if self._suits_a_record(own[0], end - before.position):
            if closes or is_last or not self._resembles(own[0], number + 1):
                with gil:
                    if self._goes_alone(number, before):
                        return 0
        if self.tally:
            self.out.tally = self.tally
            write_short_set(&self.out, own, self.open_sets, back, pivot)
            self.out.tally = NULL
        self.open_sets = 0 if closes else self.open_sets + 1
        return 0

    cdef bint _is_worth_a_cut(self, uint64_t position, uint64_t saved) noexcept nogil:
        """Whether to end the open bundle before a set whose base saved so many bits.

        The sets after a cut are reached sooner, so the fuller the bundle, the more one may cost.
        """
        if 8 * self.open_sets < 3 * self.most_sets:
            return False
        cdef uint64_t bits = position - self.index[2 * self.entries - 1]
        return (
            DEAREST_CUT * bits * self.open_sets
            >= (saved + ENTRY_BITS // 4) * self.most_bits * self.most_sets
        )

    cdef bint _suits_a_record(self, Span own, uint64_t bits) noexcept nogil:
        """Whether it has many runs or many members, or the table suits it worse than none."""
        cdef uint64_t runs = 1, i
        if bits < COSTLY_BITS or own.size == 0:
            return False
        for i in range(1, own.size):
            runs += own.members[i] != own.members[i - 1] + 1
        if 4 * runs <= 3 * own.size or own.size >= MANY_MEMBERS:
            return True
        return bits > COSTLY_BITS + own.size * (bit_length(self.out.table.largest // own.size) + 3)

    cdef bint _resembles(self, Span own, uint64_t other) noexcept nogil:
        """Whether another set holds a quarter of this one, and so would miss it as a base."""
        cdef uint64_t i = 0, j = self.offsets[other], shared = 0, mine, theirs
        while i < own.size and j < self.offsets[other + 1]:
            mine, theirs = own.members[i], item(self.values, j)
            i, j, shared = i + (mine <= theirs), j + (theirs <= mine), shared + (mine == theirs)
        return 4 * shared >= own.size

    cdef bint _goes_alone(self, uint64_t number, Writer before) except -1:
        """Put a record in place of the set that was written from `before`, if that is smaller."""
        cdef Plan plan = self._plan(number)
        cdef uint64_t entries = ENTRY_BITS if self.open_sets else 0
        if before.position + plan.bits + 1 + entries + ENTRY_BITS // 2 >= self.out.writer.position:
            return False
        self.out.writer = before
        self.entries -= self.open_sets == 0
        self._add_record(number, plan)
        self.gone_alone.append(number)
        return True
