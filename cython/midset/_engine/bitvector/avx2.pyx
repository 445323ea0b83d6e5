"""A bit vector's queries, with the instructions for counting bits that come with AVX2."""

from midset._engine.bitvector.path cimport gather_queries
from midset._engine.bitvector.root cimport Queries


cdef extern from "_engine/kernel/guard.h":
    pass


cdef Queries table
KERNEL = gather_queries(&table)
