# What bisection works on: a group of ids, each with links to the sets that hold it.

from libc.stdint cimport int16_t, int32_t, int64_t, uint32_t, uint64_t, uint8_t

from midset._codec.bits cimport bit_length


cdef enum:
    BIT = 1024  # costs are in fixed point, so that every platform makes the same choices


cdef struct IdNode:
    uint32_t rank  # of its id, among the ids that occur
    uint32_t start  # of its links
    uint32_t degree
    int32_t lean  # how much more it shares with the ids after its group than with those before


# Ids that will be neighbours in the order. A group numbers its sets afresh, and forgets those
# that cannot tell its ids apart, so the work gets smaller and more local as the groups do.
cdef struct IdGroup:
    uint32_t first  # its place in the order, and among the nodes
    uint32_t size
    uint32_t start  # of the room for its links
    uint32_t links
    uint32_t sets
    uint32_t bank  # which of the two copies of the nodes and links is in use; the other is spare


# Groups keep to their own parts of these arrays, so threads need no locks.
cdef struct Arena:
    IdNode* nodes[2]
    uint32_t* links[2]
    uint8_t* sides[2]  # where each of two attempts at a cut has put each node
    int16_t* lg  # of 0 up to one more than the number of ids
    int16_t* step  # lg(2d - 1): nearly what the d-th member adds to d lg d, less a constant
    volatile bint stopped


# A group's two sides. The arrays have two entries for each set, one for each side.
cdef struct Cut:
    uint8_t* sides
    int64_t sizes[2]
    int64_t links[2]
    uint32_t* counts  # the set's members there
    int16_t* gains  # what the set saves if one of those leaves


cdef inline int64_t fixed_lg(uint64_t x) noexcept nogil:
    """lg x, rounded, for 0 < x < 2**32. Each squaring brings one more bit above the point."""
    cdef int64_t result = bit_length(x) - 1
    cdef uint64_t carry
    x <<= 31 - result  # a number from 1 up to 2, with 31 bits after its point
    for _ in range(11):  # the ten bits of BIT, and one to round by
        x = x * x >> 31
        carry = x >> 32
        x, result = x >> carry, 2 * result + carry
    return (result + 1) >> 1


cdef inline void fill_logarithms(Arena* arena, uint64_t count) noexcept nogil:
    cdef uint64_t i
    arena.lg[0] = arena.step[0] = 0
    for i in range(1, count):
        if arena.stopped:
            return
        arena.step[i] = fixed_lg(2 * i - 1)
        arena.lg[i] = arena.step[(i + 1) // 2] if i % 2 else arena.lg[i // 2] + BIT


cdef inline void count_sides(const Arena* arena, IdGroup group, Cut* cut) noexcept nogil:
    """Work out the rest of a cut, but for its gains, from the side of each node."""
    cdef const IdNode* nodes = arena.nodes[group.bank] + group.first
    cdef const uint32_t* links
    cdef uint32_t* counts
    cdef size_t i, j, side
    for i in range(2 * <size_t>group.sets):
        cut.counts[i] = 0
    cut.sizes[0] = cut.sizes[1] = cut.links[0] = cut.links[1] = 0
    for i in range(group.size):
        if arena.stopped:
            return
        side, links = cut.sides[i], arena.links[group.bank] + nodes[i].start
        cut.sizes[side] += 1
        cut.links[side] += nodes[i].degree
        counts = cut.counts + side
        for j in range(nodes[i].degree):
            counts[2 * <size_t>links[j]] += 1
