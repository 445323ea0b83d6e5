from libc.stdint cimport uint64_t

from midset._codec.bits cimport Writer
from midset._engine.bitvector.passage cimport Passage, RunLengths


cdef struct NodePlan:
    Passage passage
    uint64_t kind
    uint64_t size
    # Only a split has these. Its left half is the next plan.
    uint64_t shape
    uint64_t right


cdef class Planner:
    cdef NodePlan* plans
    cdef uint64_t count
    cdef uint64_t room
    cdef RunLengths scratch

    cdef uint64_t plan(self, Passage passage) except? -1 nogil
    cdef uint64_t add(self, Passage passage) except? -1 nogil
    cdef NodePlan best_leaf(self, Passage passage) noexcept nogil
    cdef int try_split(self, NodePlan* best) except -1 nogil
    cdef void write(self, Writer* writer, uint64_t number) noexcept nogil
