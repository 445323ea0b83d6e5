# A bundle that is being read.
#
# Reaching a set takes two steps. It and every set before it are *parsed* to ranks and extras, as
# nothing else says where it starts. Then only it and its chain of bases are *built*.

from libc.stdint cimport uint32_t, uint64_t

from midset._codec.bits cimport Reader
from midset._engine.bundles.table cimport LONGEST_SHORT, ContextRules


cdef enum:
    # What a set can take of Bundle.fields and Bundle.members, and the spare words after each.
    MOST_FIELDS = LONGEST_SHORT + LONGEST_SHORT // 2
    SPARE = 8


cdef struct Entry:
    uint64_t* fields  # the ranks of the fewer of the dropped and the kept, then the extras
    uint64_t* members  # NULL until it is built
    uint32_t back
    uint32_t lost
    uint32_t extras
    uint32_t size
    uint32_t onward  # while a chain of bases is built, how far on its next set is


cdef struct Bundle:
    const ContextRules* table
    Reader reader
    const uint64_t* pivots  # one for each set, or NULL
    Entry* entries
    uint64_t parsed
    uint64_t* fields  # where those of the next set to be parsed go
    uint64_t* members  # where those of the next to be built go
