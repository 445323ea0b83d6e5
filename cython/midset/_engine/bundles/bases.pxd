# Finds the earlier sets that are worth trying as a base, without comparing each of them in turn.
#
# A small hash table remembers which of the last sets held each member. A collision only makes it
# forget, and a candidate is measured before it is used.

from libc.stdint cimport uint32_t, uint64_t

from midset._engine.bundles.table cimport FARTHEST_BASE
from midset._engine.bundles.writing cimport Span


cdef enum:
    SLOT_BITS = 12


cdef struct Slot:
    uint64_t member
    uint32_t latest  # the number of the last set that held it
    uint32_t holders  # bit k: the set k places before that one held it


cdef struct Recent:
    Slot slots[1 << SLOT_BITS]


cdef inline void likely_bases(
    Recent* recent, const Span* own, uint32_t number, uint64_t earlier, uint64_t* best
) noexcept nogil:
    """Note set `number`, and put how far back its best two bases are in `best`; 0 for none."""
    cdef uint64_t reach = min(earlier, <uint64_t>FARTHEST_BASE), i, k, holders, shared
    cdef uint64_t counts[4]  # of 16 bits each
    cdef long long scores[2]
    cdef long long score
    cdef Slot* slot
    counts[:], scores[:] = [0, 0, 0, 0], [0, 0]
    for i in range(own.size):
        slot = recent.slots + (own.members[i] * 0x9E3779B97F4A7C15ULL >> 64 - SLOT_BITS)
        holders = <uint64_t>slot.holders << min(number - slot.latest, <uint32_t>16) & 0xFFFF
        holders &= 0 - <uint64_t>(slot.member == own.members[i])
        slot[0] = Slot(own.members[i], number, holders | 1)
        for k in range(4):  # the product spreads four bits over four counters
            counts[k] += (holders >> 4 * k & 15) * 0x200040008001ULL & 0x1000100010001ULL
    best[0] = best[1] = 0
    for k in range(1, reach + 1):
        shared = counts[k >> 2] >> 16 * (k & 3) & 0xFFFF
        score = 8 * <long long>shared - <long long>(own - k).size
        if score > scores[0]:
            best[0], best[1], scores[0], scores[1] = k, best[0], score, scores[0]
        elif score > scores[1]:
            best[1], scores[1] = k, score
