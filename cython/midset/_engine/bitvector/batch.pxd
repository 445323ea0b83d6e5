# A batch. Its queries go down side by side, sorted by the kind of node that each has reached. So
# they do not wait for one another, and the processor need not guess at the kinds.
#
# Whichever module calls `gather_queries` compiles a copy of every query with its own flags.

from cpython.pycapsule cimport PyCapsule_New
from libc.stdint cimport uint64_t, uint8_t
from libc.string cimport memset

from midset._codec.bits cimport require
from midset._engine.bitvector.leaves cimport Spot
from midset._engine.bitvector.nodes cimport (
    DEEPEST, DIRECTORY, KINDS, SPLIT, Memory, Node, kind_without_branches,
)
from midset._engine.bitvector.path cimport (
    Descent, begin_descent, find_bit_and_rank, find_in_leaf, find_place, find_rank, into_child,
    possible_bit, possible_place, possible_rank,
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


cdef struct Crowd:
    Descent descents[BATCH]
    uint64_t counts[KINDS]
    uint8_t waiting[KINDS][BATCH]  # the numbers of the descents that stand at each kind


cdef inline void _line_up(Crowd* crowd, Memory memory, uint64_t i) noexcept nogil:
    cdef uint64_t kind = kind_without_branches(memory, crowd.descents[i].node)
    crowd.waiting[kind][crowd.counts[kind]] = <uint8_t>i
    crowd.counts[kind] += 1


cdef inline Descent _resumed(const Crowd* crowd, int question, uint64_t i) noexcept nogil:
    cdef Descent at = crowd.descents[i]
    if question == RANK:  # as they were, but now the compiler knows it
        at.goal.zero_mask = at.goal.one_mask = ~<uint64_t>0
    return at


cdef inline void _reach_leaves(Crowd* crowd, Memory memory, int question) noexcept nogil:
    """A descent that stays at one kind takes a place in its line that has been read already."""
    cdef uint64_t kind, count, i, j, _round
    for _round in range(DEEPEST):
        for kind in range(SPLIT, DIRECTORY + 1):
            count, crowd.counts[kind] = crowd.counts[kind], 0
            for j in range(count):
                i = crowd.waiting[kind][j]
                crowd.descents[i] = into_child(memory, _resumed(crowd, question, i), kind)
                _line_up(crowd, memory, i)
        if crowd.counts[SPLIT] + crowd.counts[DIRECTORY] == 0:
            break


cdef inline void _answer_alike(
    const Root* root, int question, bint bit, uint64_t* words, uint64_t count
) noexcept nogil:
    cdef Crowd crowd
    cdef Memory memory = root.memory
    cdef uint64_t kind, i, j, ones, last = root.node.span - 1
    cdef Node node
    cdef Spot spot
    require(count <= BATCH)
    memset(crowd.counts, 0, sizeof(crowd.counts))
    for i in range(count):
        crowd.descents[i] = begin_descent(root, question, min(words[i], last), bit)
        node = crowd.descents[i].node
        _prefetch(memory.data + min(node.start >> 3, memory.last_word))
        _prefetch(memory.data + min((node.start + node.size // 2) >> 3, memory.last_word))
    for i in range(count):
        _line_up(&crowd, memory, i)
    _reach_leaves(&crowd, memory, question)
    for kind in range(KINDS):
        for j in range(crowd.counts[kind]):
            i = crowd.waiting[kind][j]
            spot = find_in_leaf(memory, _resumed(&crowd, question, i), kind)
            if question == SELECT:
                words[i] = possible_place(root, words[i], bit, spot)
            elif question == GET:
                words[i] = possible_bit(root, words[i], spot)
            else:
                ones = possible_rank(root, words[i], spot.ones)
                ones = root.node.ones if words[i] > last else ones
                words[i] = ones if bit else words[i] - ones


cdef inline void _answer(
    const Root* root, int question, bint bit, uint64_t* words, uint64_t count
) noexcept nogil:
    """The first call is there to be compiled with a constant."""
    if question == RANK:
        _answer_alike(root, RANK, bit, words, count)
    else:
        _answer_alike(root, question, bit, words, count)


cdef inline object gather_queries(Queries* table):
    table[0] = Queries(find_rank, find_bit_and_rank, find_place, _answer)
    return PyCapsule_New(table, "midset.queries", NULL)
