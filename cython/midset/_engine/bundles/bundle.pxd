# A bundle that is being read.
#
# Reaching a set takes two steps. It and every set before it are *parsed* to *fields*, which are
# ranks and extras, as nothing else says where it starts. Then only it and its chain of bases are
# *built*. The kernel does both, and whoever owns the bundle gives it the room.

from libc.stdint cimport uint16_t, uint32_t, uint64_t

from midset._codec.bits cimport Reader
from midset._engine.bundles.table cimport ContextRules


cdef enum:
    MOST_ABREAST = 256  # bundles that are parsed in step
    STRIDE = 8  # building may touch so many items after the fields, and after the members


cdef struct ParsedSet:
    uint32_t fields  # where they start: the ranks of the fewer of dropped and kept, then the extras
    uint32_t members  # where they start, once it is built
    uint16_t is_built
    uint16_t back
    uint16_t lost
    uint16_t extras
    uint16_t size
    uint16_t onward  # while a chain of bases is built, how far on its next set is


cdef struct Bundle:
    const ContextRules* table
    Reader reader  # at the first set that has not been parsed
    uint64_t wanted  # the sets that are to be parsed
    uint64_t parsed  # those that have been
    uint64_t members  # of those, all together
    uint64_t built  # the members of those that have been built
    bint has_pivots
    uint64_t first  # the number of its first set
    uint64_t* keys  # the pivots, or NULL if those are the sets' numbers
    ParsedSet* sets  # with room for `most_sets`, as `keys` has
    uint64_t most_sets
    uint64_t* fields  # of which `used` are, and there is room for `most_fields`
    uint64_t used
    uint64_t most_fields


cdef inline uint64_t next_pivot(const Bundle* bundle) noexcept nogil:
    return bundle.keys[bundle.parsed] if bundle.keys else bundle.first + bundle.parsed
