# Two first guesses at a cut. Moving single ids only improves a cut locally, so the start matters.

from libc.stdint cimport int64_t, uint32_t
from libc.string cimport memset

from midset._collection.ordering.group cimport Arena, Cut, IdGroup, IdNode


cdef inline void start_by_lean(const Arena* arena, IdGroup group, Cut* cut) noexcept nogil:
    """Carry on in the direction of the earlier cuts, or else in the order that was given."""
    cdef const IdNode* nodes = arena.nodes[group.bank] + group.first
    cdef int64_t mean = 0
    cdef size_t i, side
    cdef size_t room[2]
    for i in range(group.size):
        mean += nodes[i].lean
    mean //= <int64_t>group.size
    room[0] = room[1] = group.size - (group.size + 3) // 4  # each side gets a quarter
    for i in range(group.size):
        side = i >= group.size // 2 if nodes[i].lean == mean else nodes[i].lean > mean
        side ^= room[side] == 0
        room[side] -= 1
        cut.sides[i] = side


cdef inline void start_by_search(const Arena* arena, IdGroup group, Cut* cut) noexcept nogil:
    """Grow the first side breadth first, from the id that leans most that way."""
    cdef const IdNode* nodes = arena.nodes[group.bank] + group.first
    cdef const uint32_t* links = arena.links[group.bank]
    # The spare bank is free until the group is divided.
    cdef uint32_t* members = arena.links[1 - group.bank] + group.start
    cdef uint32_t* queue = <uint32_t*>(arena.nodes[1 - group.bank] + group.first)
    cdef uint32_t* span
    cdef size_t i, j, head = 0, tail = 0, seed = 0, unreached = 0, half = group.size // 2
    cdef IdNode node
    _list_members(arena, group, cut.counts, members)
    for i in range(group.size):
        if nodes[i].degree and (not nodes[seed].degree or nodes[i].lean < nodes[seed].lean):
            seed = i
    memset(cut.sides, 1, group.size)
    while tail < half and not arena.stopped:
        if head == tail:
            if 2 * tail >= half:
                return  # no set crosses this cut, which is worth more than an even one
            while not cut.sides[seed]:
                seed, unreached = unreached, unreached + 1
            queue[tail], cut.sides[seed] = seed, 0
            tail += 1
        node = nodes[queue[head]]
        head += 1
        for j in range(node.start, node.start + node.degree):
            span = cut.counts + 2 * <size_t>links[j]
            for i in range(span[0], span[1]):
                if tail == half:
                    return
                queue[tail] = members[i]  # it stays there only if it was on side 1
                tail += cut.sides[members[i]]
                cut.sides[members[i]] = 0
            span[0] = span[1]  # a set is searched once


cdef inline void _list_members(
    const Arena* arena, IdGroup group, uint32_t* spans, uint32_t* members
) noexcept nogil:
    """Set s gets its nodes listed in members[spans[2s] : spans[2s + 1]]."""
    cdef const IdNode* nodes = arena.nodes[group.bank] + group.first
    cdef const uint32_t* links = arena.links[group.bank]
    cdef uint32_t* end
    cdef size_t i, j, total = 0
    memset(spans, 0, 2 * sizeof(uint32_t) * group.sets)
    for j in range(group.start, group.start + group.links):
        if arena.stopped:
            return
        spans[2 * <size_t>links[j]] += 1
    for i in range(group.sets):
        spans[2 * i + 1] = total
        total += spans[2 * i]
        spans[2 * i] = spans[2 * i + 1]
    for i in range(group.size):
        if arena.stopped:
            return
        for j in range(nodes[i].start, nodes[i].start + nodes[i].degree):
            end = spans + 2 * <size_t>links[j] + 1
            members[end[0]] = i
            end[0] += 1
