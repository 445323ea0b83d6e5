# A query: one path from the root to a leaf.

from libc.stdint cimport uint64_t

from midset._engine.bitvector.leaves cimport (
    Goal, Spot, counted, find_in_gaps, find_in_raw, find_in_runs, is_rank,
)
from midset._engine.bitvector.nodes cimport (
    CONSTANT, DEEPEST, DIRECTORY, GAPS, RAW, RUNS, SPLIT, Directory, Memory, Node, choose, hint_at,
    hint_shift, kind_of, left_half, lies_within, ones_before, open_directory, right_half,
    stretch_of, stretch_start,
)
from midset._engine.bitvector.root cimport RANK, SELECT, Root


cdef struct Descent:
    Node node
    Goal goal  # within that node
    # The bits before it
    uint64_t zeros
    uint64_t ones


cdef inline Descent _passing(Descent at, uint64_t zeros, uint64_t ones) noexcept nogil:
    at.goal.count -= counted(at.goal, zeros, ones)
    return Descent(at.node, at.goal, at.zeros + zeros, at.ones + ones)


cdef inline uint64_t _stretch_holding(
    Memory memory, const Directory* directory, Node node, Goal goal
) noexcept nogil:
    cdef uint64_t cell = max(goal.count >> directory.shift, directory.first_cell)
    if is_rank(goal):
        return min(cell - directory.first_cell, directory.last)
    cdef uint64_t bit = goal.one_mask & 1, total = counted(goal, node.span - node.ones, node.ones)
    cdef uint64_t j = goal.count >> hint_shift(directory, total), quarters, probe, zeros, ones, i
    cdef uint64_t high = min(hint_at(memory, directory, bit, j + 1), directory.last)
    cdef uint64_t low = min(hint_at(memory, directory, bit, j), high), step = high - low + 1
    while step > 1:  # three probes at once, as each waits for a load
        step, quarters = (step + 3) >> 2, 0
        for i in range(1, 4):
            probe = low + i * step
            ones = ones_before(memory, directory, probe)
            zeros = ((directory.first_cell + probe) << directory.shift) - ones
            quarters += (probe <= high) & (counted(goal, zeros, ones) <= goal.count)
        low += quarters * step
    return low


cdef inline Descent _into_stretch(
    Memory memory, const Directory* directory, Descent at
) noexcept nogil:
    cdef uint64_t i = _stretch_holding(memory, directory, at.node, at.goal)
    cdef uint64_t ones = ones_before(memory, directory, i)
    cdef uint64_t zeros = stretch_start(directory, at.node.span, i) - ones
    at.node = stretch_of(memory, directory, at.node.span, i)
    return _passing(at, zeros, ones)


cdef inline Descent _into_half(Memory memory, Descent at) noexcept nogil:
    cdef Node left = left_half(memory, at.node), right = right_half(at.node, left)
    cdef uint64_t zeros = left.span - left.ones
    cdef bint is_right = at.goal.count >= counted(at.goal, zeros, left.ones)
    at.node = Node(
        choose(is_right, right.span, left.span), choose(is_right, right.ones, left.ones),
        choose(is_right, right.size, left.size), choose(is_right, right.start, left.start),
    )
    return _passing(at, choose(is_right, zeros, 0), choose(is_right, left.ones, 0))


cdef inline Descent begin_descent(
    const Root* root, int question, uint64_t count, bint bit
) noexcept nogil:
    cdef uint64_t every = ~<uint64_t>0, ones = 0 - <uint64_t>bit
    cdef Goal goal = Goal(count, ~ones, ones) if question == SELECT else Goal(count, every, every)
    cdef Descent at = Descent(root.node, goal, 0, 0)
    return _into_stretch(root.memory, &root.directory, at) if root.is_directory else at


cdef inline Descent into_child(Memory memory, Descent at, uint64_t kind) noexcept nogil:
    if kind == SPLIT:
        return _into_half(memory, at)
    cdef Directory directory = open_directory(memory, at.node)
    return _into_stretch(memory, &directory, at)


cdef inline Spot find_in_leaf(Memory memory, Descent at, uint64_t kind) noexcept nogil:
    cdef Spot spot = Spot(0, 0, 0)
    if kind == CONSTANT:
        spot.bit = at.node.ones != 0
        spot.zeros, spot.ones = at.goal.count & (spot.bit - 1), at.goal.count & (0 - spot.bit)
    elif not lies_within(memory, at.node):
        pass  # forged
    elif kind == RAW:
        spot = find_in_raw(memory, at.node, at.goal)
    elif kind == GAPS:
        spot = find_in_gaps(memory, at.node, at.goal)
    elif kind == RUNS:
        spot = find_in_runs(memory, at.node, at.goal)
    return Spot(at.zeros + spot.zeros, at.ones + spot.ones, spot.bit)


cdef inline Spot _finish(Memory memory, Descent at) noexcept nogil:
    cdef uint64_t kind = kind_of(memory, at.node), depth = 0
    while (kind == SPLIT or kind == DIRECTORY) and depth < DEEPEST:
        at = into_child(memory, at, kind)
        kind, depth = kind_of(memory, at.node), depth + 1
    return find_in_leaf(memory, at, kind)


# What a search found, forced into range. Only forged bytes need that.

cdef inline uint64_t possible_rank(const Root* root, uint64_t x, uint64_t ones) noexcept nogil:
    """The nearest to `ones` that leaves no more of either bit below `x` than the vector has."""
    cdef uint64_t zeros = root.node.span - root.node.ones
    return max(min(ones, x, root.node.ones), x - min(x, zeros))


cdef inline bint possible_bit(const Root* root, uint64_t x, Spot spot) noexcept nogil:
    """The step between two possible ranks, so that the rank of this bit is below their count."""
    cdef uint64_t ones = possible_rank(root, x, spot.ones)
    return possible_rank(root, x + 1, ones + spot.bit) != ones


cdef inline uint64_t possible_place(
    const Root* root, uint64_t index, bint bit, Spot spot
) noexcept nogil:
    cdef uint64_t others = choose(bit, root.node.span - root.node.ones, root.node.ones)
    return index + min(choose(bit, spot.zeros, spot.ones), others)


cdef inline uint64_t find_rank(const Root* root, uint64_t x) noexcept nogil:
    if x == root.node.span:
        return root.node.ones
    return possible_rank(root, x, _finish(root.memory, begin_descent(root, RANK, x, 1)).ones)


cdef inline bint find_bit_and_rank(const Root* root, uint64_t x, uint64_t* rank) noexcept nogil:
    cdef Spot spot = _finish(root.memory, begin_descent(root, RANK, x, 1))
    rank[0] = possible_rank(root, x, spot.ones)
    return possible_bit(root, x, spot)


cdef inline uint64_t find_place(const Root* root, uint64_t index, bint bit) noexcept nogil:
    cdef Spot spot = _finish(root.memory, begin_descent(root, SELECT, index, bit))
    return possible_place(root, index, bit, spot)
