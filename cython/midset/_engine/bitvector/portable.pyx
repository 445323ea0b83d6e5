"""A bit vector's queries, in plain C."""

from midset._engine.bitvector.path cimport gather_queries
from midset._engine.bitvector.root cimport Queries

cdef Queries table
KERNEL = gather_queries(&table)
