"""Plans a record, then writes it: the twin of the writing half of midset/_coder/record.py."""

from midset._codec.bits cimport counter_in, put_short
from midset._codec.codes cimport write_balanced
from midset._engine.encoder.column cimport free_column_plan, plan_column, write_column
from midset._engine.encoder.sources cimport quick_to_reread
from midset._engine.fields cimport HEIGHTS, PLAIN, STARTS, TINY, shared_model, write_number

from midset._format import tuning

cdef uint64_t CHANCE_LEAST = tuning.CHANCE_LEAST, CHANCE_MOST = tuning.CHANCE_MOST
cdef uint64_t CHANCE_SHARE = tuning.CHANCE_SHARE


cdef BodyPlan body_of(Source source, const FrameFields* frame) noexcept nogil:
    cdef uint64_t skip = frame.has_universe, low = source.low, high = source.high
    cdef BodyPlan body
    if skip:
        low, high = 0, frame.ceiling - frame.slope * (source.count - 1)
    # An end of the universe is a run of its own unless a member is level with it.
    cdef uint64_t lead = source.low != low, entries = source.count + 2 * skip
    cdef uint64_t runs = source.runs + lead + (source.high != high), steps = entries - 1
    body.span, body.steps, body.runs = high - low if source.count else 0, steps, runs
    body.outlines[<int>PLAIN] = _outline(frame, PLAIN, low, high, steps, 1 - skip)
    body.outlines[<int>HEIGHTS] = _outline(frame, HEIGHTS, low, high - runs + 1, runs - 1, 1 - lead)
    body.outlines[<int>STARTS] = _outline(frame, STARTS, 0, entries - runs, runs, 1 - lead)
    body.outlines[<int>STARTS].base = skip
    # The quotients are those of runs > entries / 4 and runs <= 3 * entries / 4, without overflow.
    body.wanted[<int>PLAIN] = body.span and (steps <= TINY or runs > entries >> 2)
    body.wanted[<int>HEIGHTS] = body.wanted[<int>STARTS] = body.span and steps > TINY and (
        entries - runs > (entries - 1) >> 2 or body.span >> 1 < entries
    ) and not _runs_are_chance(entries, body.span, runs)
    return body


cdef inline bint _runs_are_chance(uint64_t entries, uint64_t span, uint64_t runs) noexcept nogil:
    if not (CHANCE_LEAST < entries < CHANCE_MOST and entries - entries // 5 <= span < 4 * entries):
        return False
    cdef uint64_t chance = entries * span // (entries + span)
    return max(runs, chance) - min(runs, chance) <= chance // CHANCE_SHARE


cdef inline Outline _outline(
    const FrameFields* frame, int role, uint64_t low, uint64_t high, uint64_t steps, uint64_t unused
) noexcept nogil:
    return Outline(role, low, high, steps, unused, 0, frame.shift, shared_model(frame, role, steps))


cdef Plan plan_record(
    Source source, FrameFields frame, int forced, bint counted=True, bint runs=True
):
    """Plan the record of a source whose members are all within the frame's ceiling.

    `forced` is the number of a built-in model, or IMPLIED to choose. A record that is not
    `counted` leaves its count to the caller. `runs` is False only to show what that layout earns.
    """
    cdef Plan plan = Plan.__new__(Plan)
    plan.source = plan.run_source = source
    plan.frame, plan.counted, plan.body = frame, counted, body_of(source, &frame)
    if plan.body.span and not runs:
        plan.body.wanted = [True, False, False]
    if plan.body.wanted[<int>STARTS]:
        plan.run_source = quick_to_reread(source)
    with nogil:
        plan.choose_layout(forced)
    return plan


cdef class Plan:
    """A record, ready to be written anywhere. `bits` is its exact length."""

    def __dealloc__(self):
        cdef int role
        for role in range(ROLES):
            free_column_plan(&self.columns[role])

    cdef int choose_layout(self, int forced) except -1 nogil:
        cdef uint64_t spare, plain_bits
        cdef Writer counter = counter_in(&spare)
        cdef BodyPlan* body = &self.body
        cdef int role
        if body.wanted[<int>PLAIN]:
            plan_column(self.columns, self.source, body.outlines[<int>PLAIN], forced)
        self.write_head(&counter)
        self.bits = plain_bits = counter.position + self.columns[<int>PLAIN].bits
        if not body.wanted[<int>STARTS]:
            return 0

        self.in_runs, counter.position = True, 0
        self.write_head(&counter)
        self.bits = counter.position
        for role in range(HEIGHTS, ROLES):
            plan_column(self.columns + role, self.run_source, body.outlines[role], forced)
            self.bits += self.columns[role].bits
        if body.wanted[<int>PLAIN] and plain_bits <= self.bits:
            self.in_runs, self.bits = False, plain_bits
        for role in range(ROLES):
            if self.in_runs == (role == PLAIN):
                free_column_plan(&self.columns[role])
        return 0

    cdef void write_head(self, Writer* writer) noexcept nogil:
        """Write what comes before the columns."""
        cdef uint64_t count = self.source.count, high = self.source.high
        if self.counted:
            write_number(writer, count)
        if count and not self.frame.has_universe:
            write_balanced(writer, high + self.frame.slope * (count - 1), self.frame.ceiling)
            if count > 1:
                write_balanced(writer, self.source.low, high)
        if self.body.span and self.body.steps > TINY:
            put_short(writer, self.in_runs, 1)
        if self.in_runs:
            write_balanced(writer, self.body.runs - 2, min(self.body.steps, self.body.span) - 1)

    cdef int write(self, Writer* writer) except -1:
        """Write the record, to a writer that has room for it."""
        cdef uint64_t end = writer.position + self.bits
        with nogil:
            self.write_head(writer)
            if self.in_runs:
                write_column(writer, &self.columns[<int>HEIGHTS], self.run_source)
                write_column(writer, &self.columns[<int>STARTS], self.run_source)
            elif self.body.span:
                write_column(writer, &self.columns[<int>PLAIN], self.source)
        if writer.position != end:
            raise RuntimeError("the values changed while they were being compressed")
        return 0
