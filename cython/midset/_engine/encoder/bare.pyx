"""Bare records in a bit stream, for collections and for embedding."""

from libc.stdint cimport uint64_t, uint8_t
from libc.stdlib cimport free

from midset._codec.bits cimport WORD_BITS, Reader, Writer, put_short, reader_of, take, writer_of
from midset._codec.streams cimport BitWriter
from midset._engine.encoder.column cimport column_costs
from midset._engine.encoder.fitting cimport Costs
from midset._engine.encoder.record cimport Body, Plan, body_of, plan_record
from midset._engine.encoder.sources cimport Source
from midset._engine.fields cimport IMPLIED, ROLES, SHARED_DEPTHS, Framing, shared_depth
from midset._engine.memory cimport new_words
from midset._engine.rules cimport RULES


def record_length(Source source not None, Framing framing not None, bint counted):
    return plan_record(source, framing.frame, IMPLIED, counted).bits


def write_record(
    BitWriter writer not None, Source source not None, Framing framing not None, bint counted
):
    """Append a record, and return its length in bits. On an error nothing is appended."""
    cdef Plan plan = plan_record(source, framing.frame, IMPLIED, counted)
    # The writer's own buffer is left alone while the GIL is released, as it can move.
    cdef uint64_t words = plan.bits // 64 + 2, width
    cdef uint8_t* data = <uint8_t*>new_words(words)
    cdef Writer apart = writer_of(data, 8 * words)
    cdef Reader reader = reader_of(data, (plan.bits + 7) // 8)
    try:
        plan.write(&apart)
        writer.reserve(plan.bits)
        while reader.position < plan.bits:
            width = min(plan.bits - reader.position, <uint64_t>WORD_BITS)
            put_short(&writer.state, take(&reader, width), width)
    finally:
        free(data)
    return plan.bits


def take_bytes(BitWriter writer not None):
    """Remove the writer's whole bytes, and return them."""
    data = <bytes>writer.state.data[:writer.state.position >> 3]
    writer.state.position &= 7
    put_short(&writer.state, 0, 0)  # stores the unfinished byte again, now at the front
    return data


cdef class CostTally:
    """Adds up what each rule would spend on the columns of many sets, by role and depth."""

    cdef uint64_t columns[ROLES][SHARED_DEPTHS + 1]
    cdef uint64_t bits[ROLES][SHARED_DEPTHS + 1][SHARED_DEPTHS][RULES]

    def add(self, Source source not None, Framing framing not None):
        cdef Body body = body_of(source, &framing.frame)
        cdef Costs costs
        cdef uint64_t role, depth, level, rule
        for role in range(ROLES):
            depth = shared_depth(body.outlines[role].steps)
            if body.wanted[role] and depth:
                column_costs(&costs, source, body.outlines[role])
                self.columns[role][depth] += 1
                for level in range(depth):
                    for rule in range(RULES):
                        self.bits[role][depth][level][rule] += costs.bits[level][rule]

    def costs(self, uint64_t fewest):
        """The bits by level and rule, for each (role, depth) with at least `fewest` columns."""
        cdef int role, depth
        return {
            (role, depth): list(self.bits[role][depth])[:depth]
            for role in range(ROLES)
            for depth in range(1, SHARED_DEPTHS + 1)
            if self.columns[role][depth] >= fewest
        }
