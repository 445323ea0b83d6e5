# Finds the earlier sets that are worth trying as a base, without comparing each of them in turn.
#
# A hash table remembers which of the last sets held each member. A collision only makes it
# forget, and a candidate is measured before it is used.

from libc.stdint cimport int64_t, uint16_t, uint32_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

from midset._codec.bits cimport require
from midset._engine.bundling.writing cimport ShortSet
from midset._engine.memory cimport allocate_zeros


cdef enum:
    NEAR = 15  # the holders within this reach fit a mask, which is far quicker than a list
    NEAR_SLOT_BITS = 12
    FAR_SLOT_BITS = 16
    BACKS = 256  # no reach is as long
    NEAR_CANDIDATES = 2
    MOST_CANDIDATES = 4


cdef struct Holding:
    uint32_t number  # of a set that holds the member
    uint32_t before  # near, bit k: the set k places before it did. Far: the link to the next one


cdef struct MemberSlot:
    uint64_t member
    Holding latest


cdef struct Holders:
    MemberSlot* slots
    Holding* links  # NULL if the reach is near. Link 0 ends a list
    uint32_t used
    uint16_t bits[NEAR + 1]  # 1 << k. As constants, they would be tested one at a time


cdef struct Candidate:
    uint64_t back
    uint64_t shared  # members, at least
    uint64_t lost  # of its own members, at most


cdef struct Candidates:
    Candidate bases[MOST_CANDIDATES]  # the likeliest first
    uint64_t count


cdef inline int open_holders(Holders* holders, uint64_t reach, uint64_t members) except -1:
    """For sets of so many `members` in all. Close them even if this fails."""
    require(reach < BACKS)
    require(members >> 32 == 0)
    cdef uint64_t slot_bits = FAR_SLOT_BITS if reach > NEAR else NEAR_SLOT_BITS, k
    holders.slots = <MemberSlot*>allocate_zeros(1 << slot_bits, sizeof(MemberSlot))
    for k in range(NEAR + 1):
        holders.bits[k] = 1 << k
    if reach > NEAR:
        holders.links = <Holding*>allocate_zeros(members + 1, sizeof(Holding))
    return 0


cdef inline void close_holders(Holders* holders) noexcept:
    free(holders.slots)
    free(holders.links)


cdef inline MemberSlot* _slot_of(Holders* holders, uint64_t member, uint64_t bits) noexcept nogil:
    """Fibonacci hashing, which keeps consecutive members apart."""
    return holders.slots + (member * 0x9E3779B97F4A7C15ULL >> (64 - bits))


cdef inline void _count_near(
    Holders* holders, ShortSet own, uint32_t number, uint16_t* shared
) noexcept nogil:
    cdef uint16_t counts[NEAR + 1]
    cdef uint16_t mask
    cdef uint64_t i, k
    cdef MemberSlot* slot
    memset(counts, 0, sizeof(counts))
    for i in range(own.size):
        slot = _slot_of(holders, own.members[i], NEAR_SLOT_BITS)
        mask = slot.latest.before << min(number - slot.latest.number, <uint32_t>NEAR + 1)
        mask *= slot.member == own.members[i]
        slot[0] = MemberSlot(own.members[i], Holding(number, mask | 1))
        for k in range(NEAR + 1):  # a few vector instructions
            counts[k] += <uint16_t>(mask & holders.bits[k]) == holders.bits[k]
    memcpy(shared, counts, sizeof(counts))


cdef inline void _count_far(
    Holders* holders, ShortSet own, uint32_t number, uint64_t reach, uint16_t* shared
) noexcept nogil:
    cdef uint64_t i
    cdef uint32_t link
    cdef MemberSlot* slot
    memset(shared, 0, (reach + 1) * sizeof(uint16_t))
    for i in range(own.size):
        slot = _slot_of(holders, own.members[i], FAR_SLOT_BITS)
        link = slot.latest.before if slot.member == own.members[i] else 0
        holders.used += 1
        holders.links[holders.used] = Holding(number, link)
        slot[0] = MemberSlot(own.members[i], Holding(number, holders.used))
        while link and number - holders.links[link].number <= reach:
            shared[number - holders.links[link].number] += 1
            link = holders.links[link].before


cdef inline void find_bases(
    Holders* holders, const ShortSet* own, uint32_t number, uint64_t reach, Candidates* found
) noexcept nogil:
    """Note the members of set `number`, and list its likeliest bases within `reach`."""
    cdef uint16_t shared[BACKS]  # by how far back a set is
    cdef int64_t merits[MOST_CANDIDATES]  # descending; each is score * BACKS - back
    cdef uint64_t most = MOST_CANDIDATES if holders.links else NEAR_CANDIDATES, back, k
    cdef int64_t score, merit
    if holders.links:
        _count_far(holders, own[0], number, reach, shared)
    else:
        _count_near(holders, own[0], number, shared)
    memset(merits, 0, sizeof(merits))
    for back in range(1, reach + 1):
        # A shared member saves a whole codeword, and each of the base's costs a little to tell.
        score = 8 * <int64_t>shared[back] - <int64_t>(own - back).size
        merit = score * BACKS - <int64_t>back
        if holders.links and merit < merits[MOST_CANDIDATES - 1]:
            continue  # as most of so many are
        for k in range(most):  # an insertion with no branch
            merits[k], merit = max(merits[k], merit), min(merits[k], merit)
    found.count = 0
    for k in range(most):
        back = <uint64_t>(0 - merits[k]) % BACKS
        found.bases[k] = Candidate(back, shared[back], (own - back).size - shared[back])
        found.count += merits[k] > 0
