"""Recursive graph bisection: cuts the ids in two so that few sets lie across, and so on down.

The idea and its cost are from Dhulipala, Kabiljo, Karrer, Ottaviano, Pupyrev and Shalita,
"Compressing Graphs and Indexes with Recursive Graph Bisection" (2016). What becomes of a group
depends on that group alone, so any number of threads, in any sequence, find the same order.
"""

cimport cython
from libc.stdint cimport INT64_MIN, UINT32_MAX, int16_t, int64_t, uint32_t, uint8_t
from libc.stdlib cimport free
from libc.string cimport memset

from midset._codec.bits cimport require
from midset._codec.views cimport View
from midset._collection.ordering.cut cimport bits_to_tell, divide, improve, saving
from midset._collection.ordering.group cimport (
    Arena, Cut, IdGroup, IdNode, count_sides, fill_logarithms,
)
from midset._collection.ordering.start cimport start_by_lean, start_by_search
from midset._engine.memory cimport allocate


cdef enum:
    LEAF = 4  # so few ids stay as they are
    NEAR_LEAF = 32  # a cut of so few is about the last
    LARGE = 1 << 14  # more ids than the cache holds
    ROUNDS = 12  # of moves from side to side, at most
    LARGE_ROUNDS = 5


cdef struct RankedSets:
    const uint32_t* members
    const uint32_t* sizes
    const uint32_t* owners  # NULL unless they are a graph's rows
    size_t count


@cython.final
cdef class Bisection:
    """Works out `order`, a permutation of the ranks of the ids. All arrays are of uint32.

    `members` has the sets' members, as ranks, and room for one more in each set that has an
    owner. It is overwritten. If the order is to be `stored`, a cut must save what it adds to that.
    """

    cdef Arena arena
    cdef View order, members
    cdef uint32_t size
    cdef bint stored

    def __cinit__(self, order, members, bint stored):
        self.order, self.members, self.stored = View(order, True), View(members, True), stored
        self.size = len(order)
        self.arena.links[1] = <uint32_t*>self.members.data
        self.arena.links[0] = <uint32_t*>allocate(len(members), sizeof(uint32_t))
        for bank in range(2):
            self.arena.nodes[bank] = <IdNode*>allocate(self.size, sizeof(IdNode))
            self.arena.sides[bank] = <uint8_t*>allocate(self.size, sizeof(uint8_t))
        self.arena.lg = <int16_t*>allocate(self.size + 2, sizeof(int16_t))
        self.arena.step = <int16_t*>allocate(self.size + 2, sizeof(int16_t))

    def __dealloc__(self):
        for bank in range(2):
            free(self.arena.nodes[bank])
            free(self.arena.sides[bank])
        free(self.arena.links[0])
        free(self.arena.lg)
        free(self.arena.step)

    def stop(self):
        """Make every call return soon, on whatever thread. What they return is of no use."""
        self.arena.stopped = True

    def whole(self, sizes, owners):
        """The group of all the ids. In a graph, a set is taken to hold its owner too."""
        cdef View counted = View(sizes), owned = None if owners is None else View(owners)
        cdef RankedSets sets = RankedSets(
            self.arena.links[1], <uint32_t*>counted.data, NULL, len(sizes)
        )
        cdef IdNode* nodes = self.arena.nodes[0]
        cdef IdGroup group = IdGroup(0, self.size, 0, 0, 0, 0)
        cdef size_t i
        if owned is not None:
            sets.owners = <uint32_t*>owned.data
        with nogil:
            fill_logarithms(&self.arena, self.size + 2)
            memset(nodes, 0, self.size * sizeof(IdNode))
            _link(&self.arena, sets, False)
            for i in range(self.size):
                nodes[i].rank, nodes[i].start = i, group.links
                group.links += nodes[i].degree
                nodes[i].degree = 0
            group.sets = _link(&self.arena, sets, True)
        return group

    def transposed(self, sizes, uint32_t ids):
        """The group of all the sets, which are then ordered by the `ids` that they share."""
        cdef View counted = View(sizes)
        cdef const uint32_t* degrees = <const uint32_t*>counted.data
        cdef IdGroup group = IdGroup(0, self.size, 0, 0, ids, 1)  # its links are the members
        cdef size_t i, count = len(sizes)
        require(count == self.size)
        with nogil:
            fill_logarithms(&self.arena, self.size + 2)
            for i in range(self.size):
                self.arena.nodes[1][i] = IdNode(i, group.links, degrees[i], 0)
                group.links += degrees[i]
        return group

    def split(self, IdGroup group):
        """The two halves of a group, or none if its ids have now been given their places."""
        cdef Cut cut = _new_cut(group)
        cdef IdGroup halves[2]
        cdef bint divided
        with nogil:
            divided = self.halve(group, &cut, halves)
        _free_cut(cut)
        return [halves[0], halves[1]] if divided else []

    def finish(self, IdGroup group):
        """Split a group, and its halves, all the way down."""
        cdef Cut cut = _new_cut(group)
        with nogil:
            self.descend(group, &cut)
        _free_cut(cut)

    cdef void descend(self, IdGroup group, Cut* cut) noexcept nogil:
        cdef IdGroup halves[2]
        if self.halve(group, cut, halves):
            self.descend(halves[0], cut)
            self.descend(halves[1], cut)

    cdef bint halve(self, IdGroup group, Cut* cut, IdGroup* halves) noexcept nogil:
        cdef int64_t saved
        if group.size > LEAF and group.links and not self.arena.stopped:
            saved = self.find_cut(group, cut)
            if not self.arena.stopped and saved > self.price(group, cut):
                divide(&self.arena, group, cut, halves)
                return not self.arena.stopped
        self.place(group)
        return False

    cdef int64_t find_cut(self, IdGroup group, Cut* cut) noexcept nogil:
        """Returns what it saves. A large group, which is too big for the cache, gets less care."""
        cdef Arena* arena = &self.arena
        cdef int64_t by_lean = INT64_MIN, by_search
        if group.size <= LARGE:
            cut.sides = arena.sides[0] + group.first
            start_by_lean(arena, group, cut)
            improve(arena, group, cut, ROUNDS)
            by_lean = saving(arena, group, cut)
        cut.sides = arena.sides[1] + group.first
        start_by_search(arena, group, cut)
        if arena.stopped:
            return 0
        improve(arena, group, cut, ROUNDS if group.size <= LARGE else LARGE_ROUNDS)
        by_search = saving(arena, group, cut)
        if by_lean > by_search:
            cut.sides = arena.sides[0] + group.first
            count_sides(arena, group, cut)
        return max(by_lean, by_search)

    cdef int64_t price(self, IdGroup group, const Cut* cut) noexcept nogil:
        """A cut of many ids opens the way to more. One of few adds a stretch, and its overhead."""
        cdef int64_t bits = bits_to_tell(&self.arena, cut.sizes[0], cut.sizes[1])
        return self.stored * (3 * bits // 2 if group.size <= NEAR_LEAF else bits // 2)

    cdef void place(self, IdGroup group) noexcept nogil:
        cdef size_t i
        for i in range(group.first, group.first + group.size):
            (<uint32_t*>self.order.data)[i] = self.arena.nodes[group.bank][i].rank


cdef uint32_t _link(Arena* arena, RankedSets sets, bint writes) noexcept nogil:
    """Count each id's links, or write them too. Returns the number of sets that join any ids."""
    cdef const uint32_t* members = sets.members
    cdef uint32_t size, owner, number = 0
    cdef size_t i, j
    for i in range(sets.count):
        if arena.stopped:
            break
        size, owner = sets.sizes[i], sets.owners[i] if sets.owners else UINT32_MAX
        if size > 1 or (size and sets.owners and owner != members[0]):
            for j in range(size):
                if members[j] != owner:
                    _add_link(arena, members[j], number, writes)
            if sets.owners:
                _add_link(arena, owner, number, writes)
            number += 1
        members += size
    return number


cdef inline void _add_link(Arena* arena, uint32_t rank, uint32_t to, bint writes) noexcept nogil:
    cdef IdNode* node = arena.nodes[0] + rank
    if writes:
        arena.links[0][node.start + node.degree] = to
    node.degree += 1


cdef Cut _new_cut(IdGroup group) except *:
    """With room for the sets of this group, and so of any within it. Pass it to `_free_cut`."""
    cdef Cut cut
    memset(&cut, 0, sizeof(Cut))
    try:
        cut.counts = <uint32_t*>allocate(group.sets, 2 * sizeof(uint32_t))
        cut.gains = <int16_t*>allocate(group.sets, 2 * sizeof(int16_t))
    except MemoryError:
        _free_cut(cut)
        raise
    return cut


cdef void _free_cut(Cut cut) noexcept:
    free(cut.counts)
    free(cut.gains)
