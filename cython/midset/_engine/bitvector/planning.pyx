"""Chooses the nodes for a passage that is no directory, and writes them.

It measures where `write_node` in midset/_coder/bitvector/nodes.py writes, and chooses the same.
"""

cimport cython
from libc.stdint cimport UINT64_MAX
from libc.stdlib cimport free

from midset._codec.bits cimport counter_in, put_short
from midset._codec.codes cimport write_balanced
from midset._codec.finite cimport write_finite
from midset._engine.bitvector.leaves cimport GapLayout, gap_layout
from midset._engine.bitvector.nodes cimport (
    CONSTANT, EVEN, GAPS, KIND_BITS, LONGEST_LEAF, MOVED, RAW, RUNS, SPLIT, Node,
    even_shift, fewest_ones, power_tree,
)
from midset._engine.bitvector.passage cimport (
    choose_scales, cut_passage, gaps_size, list_lengths, node_of, start_of, stop_of, write_gaps,
    write_lengths, write_raw,
)
from midset._engine.memory cimport reallocate

from midset._format import bitvector as numbers

cdef uint64_t MOST_LEAF_BITS = numbers.MOST_LEAF_BITS, MOST_RUNS = numbers.MOST_RUNS
cdef uint64_t RAW_UNLESS_SAVED = numbers.RAW_UNLESS_SAVED, SMALL_LEAF = numbers.SMALL_LEAF
cdef uint64_t MOST_BUNCHES = numbers.MOST_BUNCHES
cdef uint64_t NEVER = UINT64_MAX  # the size of what cannot be written

assert MOST_RUNS + 4 <= LONGEST_LEAF >= MOST_LEAF_BITS, "the scratch must hold any leaf"


cdef inline bint _write_number(
    Writer* writer, uint64_t shape, uint64_t value, uint64_t bound
) noexcept nogil:
    cdef uint64_t centre = bound >> 1
    cdef uint64_t place = 2 * (value - centre) - 1 if value > centre else 2 * (centre - value)
    if shape != EVEN:
        write_balanced(writer, value, bound)
    elif place >> even_shift(bound) <= MOST_BUNCHES:
        write_finite(writer, power_tree(even_shift(bound), bound), place)
    else:
        return False
    return True


cdef bint _write_head(Writer* writer, uint64_t shape, Node node, Node left) noexcept nogil:
    """Returns whether the shape can hold these numbers."""
    cdef uint64_t least = fewest_ones(node, left.span), most = min(node.ones, left.span)
    put_short(writer, SPLIT, KIND_BITS)
    write_balanced(writer, shape, MOVED)
    if shape == MOVED:
        write_balanced(writer, left.span - 1, node.span - 2)
    return (
        _write_number(writer, shape, left.ones - least, most - least)
        and _write_number(writer, shape, left.size, node.size)
    )


cdef uint64_t _size_with_head(uint64_t shape, Node node, Node left) noexcept nogil:
    """The node comes with the size of its halves alone."""
    cdef uint64_t halves = node.size, spare = 0
    cdef Writer counter
    while True:
        counter = counter_in(&spare)
        if not _write_head(&counter, shape, node, left) or halves + counter.position < node.size:
            return NEVER
        if halves + counter.position == node.size:
            return node.size
        node.size = halves + counter.position


cdef inline uint64_t _left_span(Passage passage) noexcept nogil:
    cdef uint64_t span = passage.stop - passage.start, final = passage.count - 1
    cdef uint64_t first = start_of(passage, 0) - passage.start
    cdef uint64_t last = passage.stop - stop_of(passage, final)
    first = first if first else stop_of(passage, 0) - passage.start
    last = last if last else passage.stop - start_of(passage, final)
    if first > span - span // 8:
        return first
    return span - last if last > span - span // 8 else span // 2


@cython.final
cdef class Planner:
    def __dealloc__(self):
        free(self.plans)

    cdef uint64_t plan(self, Passage passage) except? -1 nogil:
        """Plan a passage as number 0, and return its size."""
        self.count = 0
        return self.add(passage)

    cdef uint64_t add(self, Passage passage) except? -1 nogil:
        cdef uint64_t number = self.count, span = passage.stop - passage.start
        if number == self.room:
            self.plans = <NodePlan*>reallocate(self.plans, 2 * number + 16, sizeof(NodePlan))
            self.room = 2 * number + 16
        self.count += 1
        cdef NodePlan best = self.best_leaf(passage)
        if best.size > SMALL_LEAF:
            self.try_split(&best)
        if span <= LONGEST_LEAF and best.size >= span - span // RAW_UNLESS_SAVED:
            best.kind, best.size = RAW, span
        if best.kind != SPLIT:
            self.count = number + 1
        self.plans[number] = best
        return best.size

    cdef NodePlan best_leaf(self, Passage passage) noexcept nogil:
        cdef Node node = node_of(passage)
        if node.ones == 0 or node.ones == node.span:
            return NodePlan(passage, CONSTANT, 0, 0, 0)
        cdef NodePlan best = NodePlan(passage, RAW, NEVER, 0, 0)
        cdef GapLayout layout = gap_layout(node)
        cdef uint64_t size
        if node.span <= LONGEST_LEAF:
            best.size = node.span
        if layout.few <= MOST_LEAF_BITS and layout.few * (layout.shift + 1) <= MOST_LEAF_BITS:
            size = gaps_size(passage, layout)
            if size <= MOST_LEAF_BITS and size < best.size:
                best.kind, best.size = GAPS, size
        if 2 * passage.count <= MOST_RUNS + 3:
            list_lengths(passage, &self.scratch)
            size = choose_scales(&self.scratch) if self.scratch.count <= MOST_RUNS + 2 else NEVER
            if size <= MOST_LEAF_BITS and size < best.size:
                best.kind, best.size = RUNS, size
        return best

    cdef int try_split(self, NodePlan* best) except -1 nogil:
        cdef Passage passage = best.passage, first, second
        cut_passage(passage, passage.start + _left_span(passage), &first, &second)
        cdef Node node = node_of(passage), left = node_of(first)
        left.size = self.add(first)
        cdef uint64_t right = self.count
        node.size = left.size + self.add(second)
        cdef uint64_t shape, size
        for shape in range(MOVED + 1):
            if (shape == MOVED) == (left.span != node.span // 2):
                size = _size_with_head(shape, node, left)
                if size < best.size:
                    best[0] = NodePlan(passage, SPLIT, size, shape, right)
        return 0

    cdef void write(self, Writer* writer, uint64_t number) noexcept nogil:
        cdef const NodePlan* plan = &self.plans[number]
        cdef Node node, left
        if plan.kind == RAW:
            write_raw(writer, plan.passage)
        elif plan.kind == GAPS:
            write_gaps(writer, plan.passage, self.scratch.lengths)
        elif plan.kind == RUNS:
            list_lengths(plan.passage, &self.scratch)
            choose_scales(&self.scratch)
            write_lengths(writer, &self.scratch)
        elif plan.kind == SPLIT:
            node, left = node_of(plan.passage), node_of(plan[1].passage)
            node.size, left.size = plan.size, plan[1].size
            _write_head(writer, plan.shape, node, left)
            self.write(writer, number + 1)
            self.write(writer, plan.right)
