# Larsson's finite-universe code, for a value in [0, bound] that is about geometric.
#
# It is a Golomb code, cut off: after some whole bunches of m values comes a tail that holds the
# rest. The bound itself (n) stands for all that was cut off, so it gets a short codeword.
# N. Jesper Larsson, "Run-Length Encoding in a Finite Universe", section 3.2.

from libc.stdint cimport uint64_t

from midset._codec.bits cimport Reader, Writer, bit_length, low_mask, peek
from midset._codec.codes cimport (
    Split, golomb_length, read_in_bunch, read_ones, read_split, split_length, write_golomb,
    write_ones, write_split,
)


cdef struct Code:
    # Phase one: what follows from the probability.
    uint64_t m
    uint64_t shallow  # m'' - 1, the longest tail in which the bound takes a single bit


cdef struct Tree:
    # Phase two: what follows from the bound.
    uint64_t m
    uint64_t bound  # n
    uint64_t bunches  # d_t
    uint64_t depth  # e_n, the ones that spell the bound within the tail
    Split tail  # h' - 1 and s'


cdef inline Tree tree_of(Code code, uint64_t bound) noexcept nogil:
    cdef uint64_t bunches = max(bound // code.m, <uint64_t>1) - 1
    cdef uint64_t size = bound - bunches * code.m  # m'
    cdef uint64_t width
    if bound == 0:
        return Tree(code.m, 0, 0, 0, Split(0, 0))
    if size <= code.shallow:
        width = bit_length(size - 1)
        return Tree(code.m, bound, bunches, 1, Split(width, low_mask(width) - (size - 1)))
    # The least width at which three quarters of the tree hold `size` leaves. The product may
    # wrap, but the difference is below `size` and so comes out right.
    width = bit_length((size - 1) // 3)
    return Tree(code.m, bound, bunches, 2, Split(width + 1, (<uint64_t>3 << width) - size))


# Phase three: one value.

cdef inline uint64_t finite_length(Tree tree, uint64_t value) noexcept nogil:
    if value == tree.bound:
        return tree.bunches + tree.depth
    if value < tree.bunches * tree.m:
        return golomb_length(value, tree.m)
    return tree.bunches + split_length(tree.tail, value - tree.bunches * tree.m)


cdef inline void write_finite(Writer* writer, Tree tree, uint64_t value) noexcept nogil:
    if value == tree.bound:
        write_ones(writer, tree.bunches + tree.depth)
    elif value < tree.bunches * tree.m:
        write_golomb(writer, value, tree.m)
    else:
        write_ones(writer, tree.bunches)
        write_split(writer, tree.tail, value - tree.bunches * tree.m)


cdef inline uint64_t read_finite(Reader* reader, Tree tree) noexcept nogil:
    cdef uint64_t bunch = read_ones(reader, tree.bunches)
    if bunch < tree.bunches:
        return bunch * tree.m + read_in_bunch(reader, tree.m)
    if 64 - bit_length(~peek(reader)) >= tree.depth:
        reader.position += tree.depth
        return tree.bound
    return bunch * tree.m + read_split(reader, tree.tail)
