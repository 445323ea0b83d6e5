# A query: one path from the root to a leaf. Whichever module calls `gather_queries` compiles a
# copy with its own flags.

from cpython.pycapsule cimport PyCapsule_New
from libc.stdint cimport uint64_t

from midset._codec.bits cimport require
from midset._engine.bitvector.leaves cimport (
    Goal, Spot, choose, counted, find_in_gaps, find_in_raw, find_in_runs, is_rank,
)
from midset._engine.bitvector.nodes cimport (
    CONSTANT, DEEPEST, DIRECTORY, GAPS, LONGEST_LEAF, RAW, SPLIT, Directory, Memory, Node, hint_at,
    hint_shift, kind_of, left_half, ones_before, open_directory, right_half, stretch_of,
)
from midset._engine.bitvector.root cimport BATCH, GET, RANK, SELECT, Queries, Root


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
    if is_rank(goal):
        return goal.count >> directory.shift
    cdef uint64_t bit = goal.one_mask & 1, total = counted(goal, node.span - node.ones, node.ones)
    cdef uint64_t j = goal.count >> hint_shift(directory, total), half, ones
    cdef uint64_t high = min(hint_at(memory, directory, bit, j + 1), directory.last)
    cdef uint64_t low = min(hint_at(memory, directory, bit, j), high), count = high - low + 1
    while count > 1:
        half = count >> 1
        ones = ones_before(memory, directory, low + half)
        low += choose(
            counted(goal, ((low + half) << directory.shift) - ones, ones) <= goal.count, half, 0
        )
        count -= half
    return low


cdef inline Descent _into_stretch(
    Memory memory, const Directory* directory, Descent at
) noexcept nogil:
    cdef uint64_t i = _stretch_holding(memory, directory, at.node, at.goal)
    cdef uint64_t ones = ones_before(memory, directory, i)
    at.node = stretch_of(memory, directory, at.node.span, i)
    return _passing(at, (i << directory.shift) - ones, ones)


cdef inline Descent _into_half(Memory memory, Descent at) noexcept nogil:
    cdef Node left = left_half(memory, at.node), right = right_half(at.node, left)
    cdef uint64_t zeros = left.span - left.ones
    cdef bint is_right = at.goal.count >= counted(at.goal, zeros, left.ones)
    at.node = Node(
        choose(is_right, right.span, left.span), choose(is_right, right.ones, left.ones),
        choose(is_right, right.size, left.size), choose(is_right, right.start, left.start),
    )
    return _passing(at, choose(is_right, zeros, 0), choose(is_right, left.ones, 0))


cdef inline Descent _begin(const Root* root, int question, uint64_t count, bint bit) noexcept nogil:
    cdef uint64_t every = ~<uint64_t>0, ones = 0 - <uint64_t>bit
    cdef Goal goal = Goal(count, ~ones, ones) if question == SELECT else Goal(count, every, every)
    cdef Descent at = Descent(root.node, goal, 0, 0)
    return _into_stretch(root.memory, &root.directory, at) if root.is_directory else at


cdef inline Spot _finish(Memory memory, Descent at) noexcept nogil:
    cdef Directory directory
    cdef Spot spot = Spot(0, 0, 0)
    cdef uint64_t kind, _depth
    for _depth in range(DEEPEST + 1):
        kind = kind_of(memory, at.node)
        if kind == SPLIT:
            at = _into_half(memory, at)
        elif kind == DIRECTORY:
            directory = open_directory(memory, at.node)
            at = _into_stretch(memory, &directory, at)
        else:
            if kind == CONSTANT:
                spot = Spot(0, at.goal.count, 1) if at.node.ones else Spot(at.goal.count, 0, 0)
            elif kind == RAW:
                spot = find_in_raw(memory, at.node, at.goal)
            elif at.node.size > LONGEST_LEAF:
                pass  # forged
            elif kind == GAPS:
                spot = find_in_gaps(memory, at.node, at.goal)
            else:
                spot = find_in_runs(memory, at.node, at.goal)
            break
    return Spot(at.zeros + spot.zeros, at.ones + spot.ones, spot.bit)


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
    cdef uint64_t others = choose(bit, root.node.span - root.node.ones, root.node.ones)
    return index + min(choose(bit, spot.zeros, spot.ones), others)


cdef inline uint64_t _rank(const Root* root, uint64_t x) noexcept nogil:
    if x == root.node.span:
        return root.node.ones
    return _possible_rank(root, x, _finish(root.memory, _begin(root, RANK, x, 1)).ones)


cdef inline bint _get_rank(const Root* root, uint64_t x, uint64_t* rank) noexcept nogil:
    cdef Spot spot = _finish(root.memory, _begin(root, RANK, x, 1))
    rank[0] = _possible_rank(root, x, spot.ones)
    return _possible_bit(root, x, spot)


cdef inline uint64_t _select(const Root* root, uint64_t index, bint bit) noexcept nogil:
    return _possible_place(root, index, bit, _finish(root.memory, _begin(root, SELECT, index, bit)))


cdef inline void _answer_alike(
    const Root* root, int question, bint bit, uint64_t* words, uint64_t count
) noexcept nogil:
    """All look up their stretches, and ask for their memory, before any goes further."""
    cdef Descent descents[BATCH]
    cdef Memory memory = root.memory
    cdef uint64_t i, word, ones, last = root.node.span - 1
    cdef Node node
    cdef Spot spot
    require(count <= BATCH)
    for i in range(count):
        descents[i] = _begin(root, question, min(words[i], last), bit)
        node = descents[i].node
        _prefetch(memory.data + min(node.start >> 3, memory.last_word))
        _prefetch(memory.data + min((node.start + node.size // 2) >> 3, memory.last_word))
    for i in range(count):
        if question != SELECT:  # as they were, but now the compiler knows it
            descents[i].goal.zero_mask = descents[i].goal.one_mask = ~<uint64_t>0
        word, spot = words[i], _finish(memory, descents[i])
        if question == SELECT:
            words[i] = _possible_place(root, word, bit, spot)
        elif question == GET:
            words[i] = _possible_bit(root, word, spot)
        else:
            ones = root.node.ones if word > last else _possible_rank(root, word, spot.ones)
            words[i] = ones if bit else word - ones


cdef inline void _answer(
    const Root* root, int question, bint bit, uint64_t* words, uint64_t count
) noexcept nogil:
    """The first call is there to be compiled with a constant."""
    if question == RANK:
        _answer_alike(root, RANK, bit, words, count)
    else:
        _answer_alike(root, question, bit, words, count)


cdef inline object gather_queries(Queries* table):
    table.rank, table.get_rank, table.select, table.answer = _rank, _get_rank, _select, _answer
    return PyCapsule_New(table, "midset.queries", NULL)
