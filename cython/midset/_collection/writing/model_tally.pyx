"""The costs to which the models that a collection's records share are fitted."""

from libc.stdint cimport uint64_t

from midset._engine.encoder.column cimport column_costs
from midset._engine.encoder.fitting cimport Costs
from midset._engine.encoder.record cimport BodyPlan, body_of
from midset._engine.encoder.sources cimport Source
from midset._engine.fields cimport ROLES, SHARED_DEPTHS, Framing, shared_depth
from midset._engine.rules cimport RULES


cdef class ModelTally:
    """Adds up what each rule would spend on the columns of many sets, by role and depth."""

    cdef uint64_t columns[ROLES][SHARED_DEPTHS + 1]
    cdef uint64_t bits[ROLES][SHARED_DEPTHS + 1][SHARED_DEPTHS][RULES]

    def add(self, Source source not None, Framing framing not None):
        cdef BodyPlan body = body_of(source, &framing.frame)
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
