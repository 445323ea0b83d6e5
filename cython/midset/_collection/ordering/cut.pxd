# Improves a cut, judges it, and makes two groups of its sides.
#
# A set with d members among a side's n ids costs about d lg(n / d) bits. An id changes sides as
# soon as that lowers the sum, and the next id sees the result. So there is nothing to sort, no
# pair swaps back and forth, and the sides take the sizes that the data has.

from libc.stdint cimport UINT32_MAX, int16_t, int64_t, uint32_t, uint64_t

from midset._collection.ordering.group cimport BIT, Arena, Cut, IdGroup, IdNode, count_sides


cdef enum:
    SETTLED = 100  # a round is the last if it moves less than one id in so many
    UNEVEN = 16  # a side keeps one id in so many, which bounds the depth
    TWO_LG_E = 2955  # in units of BIT
    LONGEST_PULL = 1 << 30  # keeps a lean within its 32 bits


cdef inline void improve(const Arena* arena, IdGroup group, Cut* cut, int rounds) noexcept nogil:
    cdef const IdNode* nodes = arena.nodes[group.bank] + group.first
    cdef const uint32_t* links
    cdef const int16_t* gains
    cdef int64_t gain, least = max(1, group.size // UNEVEN)
    cdef int64_t for_id[2]
    cdef int64_t for_link[2]
    cdef size_t i, j, side, degree, moves
    count_sides(arena, group, cut)
    if arena.stopped:
        return
    for i in range(group.sets):
        _weigh_set(arena.step, cut.counts + 2 * i, cut.gains + 2 * i)
    _weigh_sizes(arena.lg, cut, for_id, for_link)
    for _ in range(rounds):
        moves = 0
        for i in range(group.size):
            if arena.stopped:
                return
            side, degree = cut.sides[i], nodes[i].degree
            links, gains = arena.links[group.bank] + nodes[i].start, cut.gains + side
            gain = for_id[side] + <int64_t>degree * for_link[side]
            for j in range(degree):
                gain += gains[2 * <size_t>links[j]]
            if gain > 0 and cut.sizes[side] > least:
                cut.sides[i] = 1 - side
                _move(arena.step, cut, links, degree, side)
                _weigh_sizes(arena.lg, cut, for_id, for_link)
                moves += 1
        if <uint64_t>moves * SETTLED < group.size:
            return


cdef inline void _move(
    const int16_t* step, Cut* cut, const uint32_t* links, size_t degree, size_t side
) noexcept nogil:
    cdef size_t j, at
    cut.sizes[side] -= 1
    cut.sizes[1 - side] += 1
    cut.links[side] -= degree
    cut.links[1 - side] += degree
    for j in range(degree):
        at = 2 * <size_t>links[j]
        cut.counts[at + side] -= 1
        cut.counts[at + 1 - side] += 1
        _weigh_set(step, cut.counts + at, cut.gains + at)


cdef inline void _weigh_set(
    const int16_t* step, const uint32_t* counts, int16_t* gains
) noexcept nogil:
    """A member that changes sides adds a step to one count's cost, and takes one from the other."""
    cdef size_t first = counts[0], second = counts[1]
    gains[0], gains[1] = step[second + 1] - step[first], step[first + 1] - step[second]


cdef inline void _weigh_sizes(
    const int16_t* lg, const Cut* cut, int64_t* for_id, int64_t* for_link
) noexcept nogil:
    """What leaving each side gains in the terms d lg n: once, and for each of the id's links."""
    cdef size_t side
    cdef int64_t here, there
    for side in range(2):
        here, there = cut.sizes[side], cut.sizes[1 - side]
        for_link[side] = lg[here - 1] - lg[there + 1]
        for_id[side] = _quotient(TWO_LG_E * cut.links[side], 2 * here - 1)
        for_id[side] -= _quotient(TWO_LG_E * cut.links[1 - side], 2 * there + 1)


cdef inline int64_t _quotient(uint64_t dividend, uint32_t divisor) noexcept nogil:
    """Many processors divide 32 bits several times as fast as 64."""
    return dividend // divisor if dividend >> 32 else <uint32_t>dividend // divisor


cdef inline int64_t bits_to_tell(const Arena* arena, int64_t first, int64_t second) noexcept nogil:
    """What it takes to say, for each of so many things, which side it is on."""
    cdef const int16_t* lg = arena.lg
    return (first + second) * lg[first + second] - first * lg[first] - second * lg[second]


cdef inline int64_t saving(const Arena* arena, IdGroup group, const Cut* cut) noexcept nogil:
    """How much less the sets cost with the cut. Each pays half a bit to say how it divides."""
    cdef int64_t total = <int64_t>group.links * arena.lg[group.size]
    cdef size_t i
    for i in range(2):
        total -= cut.links[i] * arena.lg[cut.sizes[i]]
    for i in range(group.sets):
        total -= bits_to_tell(arena, cut.counts[2 * i], cut.counts[2 * i + 1]) + BIT // 2
    return total


cdef inline void divide(
    const Arena* arena, IdGroup group, Cut* cut, IdGroup* halves
) noexcept nogil:
    """Copy each side to the spare bank, its ids still ascending. This uses up the cut."""
    cdef const IdNode* nodes = arena.nodes[group.bank] + group.first
    cdef const uint32_t* links = arena.links[group.bank]
    cdef uint32_t* kept = arena.links[1 - group.bank]
    cdef size_t i, j, at, side, end, later = 1 - _earlier_side(nodes, group.size, cut)
    cdef int64_t pull
    cdef IdNode node
    cdef IdGroup* half
    halves[0] = halves[1] = IdGroup(group.first, 0, group.start, 0, 0, 1 - group.bank)
    halves[later].first += cut.sizes[1 - later]
    halves[later].start += cut.links[1 - later]
    _renumber_sets(group, cut, halves)
    for i in range(group.size):
        if arena.stopped:
            return
        node, side, pull = nodes[i], cut.sides[i], 0
        half = halves + side
        end = half.start + half.links
        for j in range(node.start, node.start + node.degree):
            at = 2 * <size_t>links[j] + side
            pull += cut.gains[at]
            kept[end] = cut.counts[at]  # the set's new number, which stays if it has one
            end += cut.counts[at] != UINT32_MAX
        pull = min(pull, <int64_t>LONGEST_PULL)
        node.start = half.start + half.links
        node.degree = end - node.start
        # Earlier cuts count for less, as the ids beyond them are farther off.
        node.lean = <int64_t>node.lean * 3 // 8 + (-pull if side == later else pull)
        arena.nodes[half.bank][half.first + half.size] = node
        half.size += 1
        half.links += node.degree


cdef inline size_t _earlier_side(const IdNode* nodes, size_t size, const Cut* cut) noexcept nogil:
    """The one whose mean lean is the less."""
    cdef int64_t leans[2]
    cdef size_t i
    leans[0] = leans[1] = 0
    for i in range(size):
        leans[cut.sides[i]] += nodes[i].lean
    return leans[0] // cut.sizes[0] > leans[1] // cut.sizes[1]


cdef inline void _renumber_sets(IdGroup group, Cut* cut, IdGroup* halves) noexcept nogil:
    """Make each count the set's number on that side, and each gain its share on the other."""
    cdef size_t i, side
    cdef uint32_t count
    cdef bint tells_apart
    for i in range(0, 2 * <size_t>group.sets, 2):
        count = cut.counts[i + 1]
        cut.gains[i] = _quotient(<uint64_t>count * BIT, cut.counts[i] + count)
        cut.gains[i + 1] = BIT - cut.gains[i]
        for side in range(2):
            count = cut.counts[i + side]
            tells_apart = (count > 1) & (count < cut.sizes[side])
            cut.counts[i + side] = halves[side].sets if tells_apart else UINT32_MAX
            halves[side].sets += tells_apart
