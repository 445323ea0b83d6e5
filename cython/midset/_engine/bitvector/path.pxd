# A query: one path from the root to a leaf. Whichever module calls `gather_queries` compiles a
# copy with its own flags.

from cpython.pycapsule cimport PyCapsule_New
from libc.stdint cimport uint64_t

from midset._engine.bitvector.leaves cimport (
    Goal, Spot, counted, find_in_gaps, find_in_raw, find_in_runs, is_rank,
)
from midset._engine.bitvector.nodes cimport (
    CONSTANT, DEEPEST, DIRECTORY, GAPS, RAW, RUNS, SPLIT, Directory, Memory, Node, TableRow,
    either, hint_at, hint_shift, kind_of, left_half, lies_within, ones_before, open_directory,
    right_half, table_row, stretch_of, stretch_start,
)
from midset._engine.bitvector.root cimport GET, RANK, SELECT, Queries, Root


cdef extern from * nogil:
    """
    #if defined(__GNUC__) || defined(__clang__)
    #define MIDSET_PREFETCH __builtin_prefetch
    /* Each query gets its own copy of the search, in which the masks of its goal are constants
       and the node stays in registers. */
    #undef CYTHON_INLINE
    #define CYTHON_INLINE __inline__ __attribute__((always_inline))
    #else
    #define MIDSET_PREFETCH(address) ((void)(address))
    #endif
    """
    void _prefetch "MIDSET_PREFETCH" (const void* address)


cdef enum:
    AHEAD = 3  # how many queries before its turn a batch asks for a stretch's memory
    CACHED = 1 << 20  # the bytes of a vector that is taken to be in a near cache already


cdef struct Descent:
    Node node
    Goal goal  # within that node
    # The bits before it
    uint64_t zeros
    uint64_t ones


cdef inline Descent _passing(Descent at, uint64_t zeros, uint64_t ones) noexcept nogil:
    at.goal.count -= counted(at.goal, zeros, ones)
    return Descent(at.node, at.goal, at.zeros + zeros, at.ones + ones)


cdef inline uint64_t _stretch_at(const Directory* directory, uint64_t x) noexcept nogil:
    cdef uint64_t cell = max(x >> directory.shift, directory.first_cell)
    return min(cell - directory.first_cell, directory.last)


cdef inline uint64_t _share(uint64_t number, uint64_t shift, uint64_t whole) noexcept nogil:
    """About as much of `whole` as the low `shift` bits of the number are of 2**shift."""
    return ((number << 1 << (63 - shift) >> 56) * whole + 128) >> 8


cdef inline bint _lies_beyond(
    Memory memory, const Directory* directory, Goal goal, uint64_t i
) noexcept nogil:
    """Whether the goal is past the start of stretch `i`, which is not the first."""
    cdef uint64_t ones = ones_before(memory, directory, i)
    cdef uint64_t zeros = ((directory.first_cell + i) << directory.shift) - ones
    return counted(goal, zeros, ones) <= goal.count


cdef inline uint64_t _stretch_holding(
    Memory memory, const Directory* directory, Node node, Goal goal
) noexcept nogil:
    """A select searches between two hints. It first tries where even bits would put it."""
    if is_rank(goal):
        return _stretch_at(directory, goal.count)
    cdef uint64_t bit = goal.one_mask & 1, total = counted(goal, node.span - node.ones, node.ones)
    cdef uint64_t shift = hint_shift(directory, total), j = goal.count >> shift, half
    cdef uint64_t high = min(hint_at(memory, directory, bit, j + 1), directory.last)
    cdef uint64_t low = min(hint_at(memory, directory, bit, j), high)
    cdef uint64_t guess = low + _share(goal.count, shift, high - low), count
    if guess > low and not _lies_beyond(memory, directory, goal, guess):
        count = guess - low
    elif guess < high and _lies_beyond(memory, directory, goal, guess + 1):
        low, count = guess + 1, high - guess
    else:
        return guess
    while count > 1:
        half = count >> 1
        low += either(_lies_beyond(memory, directory, goal, low + half), half, 0)
        count -= half
    return low


cdef inline Descent _into_stretch(
    Memory memory, const Directory* directory, Descent at
) noexcept nogil:
    cdef uint64_t i = _stretch_holding(memory, directory, at.node, at.goal)
    cdef TableRow row = table_row(memory, directory, i)
    cdef uint64_t zeros = stretch_start(directory, at.node.span, i) - row.rank
    at.node = stretch_of(memory, directory, at.node.span, i, row)
    return _passing(at, zeros, row.rank)


cdef inline Descent _into_half(Memory memory, Descent at) noexcept nogil:
    cdef Node left = left_half(memory, at.node), right = right_half(at.node, left)
    cdef uint64_t zeros = left.span - left.ones
    cdef bint is_right = at.goal.count >= counted(at.goal, zeros, left.ones)
    at.node = Node(
        either(is_right, right.span, left.span), either(is_right, right.ones, left.ones),
        either(is_right, right.size, left.size), either(is_right, right.start, left.start),
    )
    return _passing(at, either(is_right, zeros, 0), either(is_right, left.ones, 0))


cdef inline Descent _begin(
    const Root* root, int question, uint64_t count, bint bit
) noexcept nogil:
    cdef uint64_t every = ~<uint64_t>0, ones = 0 - <uint64_t>bit
    cdef Goal goal = Goal(count, ~ones, ones) if question == SELECT else Goal(count, every, every)
    cdef Descent at = Descent(root.node, goal, 0, 0)
    return _into_stretch(root.memory, &root.directory, at) if root.is_directory else at


cdef inline Descent _into_child(Memory memory, Descent at, uint64_t kind) noexcept nogil:
    if kind == SPLIT:
        return _into_half(memory, at)
    cdef Directory directory = open_directory(memory, at.node)
    return _into_stretch(memory, &directory, at)


cdef inline Spot _in_leaf(Memory memory, Descent at, uint64_t kind) noexcept nogil:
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
        at = _into_child(memory, at, kind)
        kind, depth = kind_of(memory, at.node), depth + 1
    return _in_leaf(memory, at, kind)


# What a search found, forced into range. Only forged bytes need that.

cdef inline uint64_t _possible_rank(const Root* root, uint64_t x, uint64_t ones) noexcept nogil:
    """The nearest to `ones` that leaves no more of either bit below `x` than the vector has."""
    cdef uint64_t zeros = root.node.span - root.node.ones
    return max(min(ones, x, root.node.ones), x - min(x, zeros))


cdef inline bint _possible_bit(const Root* root, uint64_t x, Spot spot) noexcept nogil:
    """The step between two possible ranks, so that the rank of this bit is below their count."""
    cdef uint64_t ones = _possible_rank(root, x, spot.ones)
    return _possible_rank(root, x + 1, ones + spot.bit) != ones


cdef inline uint64_t _possible_place(
    const Root* root, uint64_t index, bint bit, Spot spot
) noexcept nogil:
    cdef uint64_t others = either(bit, root.node.span - root.node.ones, root.node.ones)
    return index + min(either(bit, spot.zeros, spot.ones), others)


cdef inline uint64_t _rank(const Root* root, uint64_t x) noexcept nogil:
    if x == root.node.span:
        return root.node.ones
    return _possible_rank(root, x, _finish(root.memory, _begin(root, RANK, x, 1)).ones)


cdef inline bint _get_rank(const Root* root, uint64_t x, uint64_t* rank) noexcept nogil:
    cdef Spot spot = _finish(root.memory, _begin(root, RANK, x, 1))
    rank[0] = _possible_rank(root, x, spot.ones)
    return _possible_bit(root, x, spot)


cdef inline uint64_t _select_bit(const Root* root, uint64_t index, bint bit) noexcept nogil:
    return _possible_place(root, index, bit, _finish(root.memory, _begin(root, SELECT, index, bit)))


cdef inline uint64_t _select(const Root* root, uint64_t index, bint bit) noexcept nogil:
    return _select_bit(root, index, True) if bit else _select_bit(root, index, False)


cdef inline void _ask_for_memory(const Root* root, uint64_t x) noexcept nogil:
    """That of the head of the stretch that holds `x`, and of about where the bit will be."""
    cdef const Directory* directory = &root.directory
    cdef uint64_t i = _stretch_at(directory, x)
    cdef uint64_t offset = table_row(root.memory, directory, i).offset
    cdef uint64_t size = table_row(root.memory, directory, i + 1).offset - offset
    cdef uint64_t start = directory.stretches + offset, last = root.memory.last_word
    _prefetch(root.memory.data + min(start >> 3, last))
    _prefetch(root.memory.data + min((start + _share(x, directory.shift, size)) >> 3, last))


cdef inline void _answer(
    const Root* shared, int question, bint bit, uint64_t* words, uint64_t count
) noexcept nogil:
    cdef Root root = shared[0]  # a copy, which the compiler knows that no answer overwrites
    cdef bint is_far = root.is_directory and root.memory.last_word > CACHED
    cdef uint64_t i, ones
    for i in range(count):
        if question == SELECT:
            words[i] = root.queries.select(shared, words[i], bit)
            continue
        if is_far and i + AHEAD < count:
            _ask_for_memory(&root, words[i + AHEAD])
        if question == GET:
            words[i] = root.queries.get_rank(shared, words[i], &ones)
        else:
            ones = _rank(&root, words[i])
            words[i] = ones if bit else words[i] - ones


cdef inline object gather_queries(Queries* table):
    table[0] = Queries(_rank, _get_rank, _select, _answer)
    return PyCapsule_New(table, "midset.queries", NULL)
