# How to get from a node to its children: the twin of midset/_coder/bitvector/branches.py.
#
# Nothing here trusts the bytes, or checks them. A `window` stays within the buffer wherever it is
# aimed, every shift is under 64, and a child's span is at least 1. Forged numbers just wrap.

from libc.stdint cimport uint64_t, uint8_t

from midset._codec.bits cimport WORD_BITS, Reader, bit_length, leading_zeros, load_word, require
from midset._codec.codes cimport balanced
from midset._codec.finite cimport Code, Tree, read_finite, tree_of


cdef enum:
    # The kinds of node. The first four are as they are stored; the others are implied.
    GAPS = 0
    RUNS = 1
    SPLIT = 2
    DIRECTORY = 3
    CONSTANT = 4
    RAW = 5

    # The shapes of a split
    EVEN = 0
    UNEVEN = 1
    MOVED = 2

    KIND_BITS = 2
    SHIFT_BITS = 6
    PADDING = 3
    LONGEST_LEAF = 4096
    DEEPEST = 64


cdef struct Memory:
    # A stored vector. Its padding and checksum let a word be loaded from any byte of its nodes.
    const uint8_t* data
    uint64_t last_word  # the byte at which its last 8 start


cdef struct Node:
    uint64_t span
    uint64_t ones
    uint64_t size
    uint64_t start  # its first stored bit


cdef struct Directory:
    uint64_t shift  # a cell has 2**shift bits
    uint64_t first_cell  # that of stretch 0, which also has all the cells before it
    uint64_t last  # the number of the last stretch, which also has all the cells after it
    uint64_t rank_width
    uint64_t offset_width
    uint64_t hint_width
    uint64_t hint_scale  # each bit has 2**hint_scale + 1 hints
    # The stored bits at which its three parts start
    uint64_t stretches
    uint64_t entries
    uint64_t hints


cdef struct TableRow:
    # The ones and the stored bits before a stretch.
    uint64_t rank
    uint64_t offset


cdef inline uint64_t window(Memory memory, uint64_t position) noexcept nogil:
    """The WORD_BITS bits or more from `position` on, at the top of a word. Zeros follow them."""
    return load_word(memory.data + min(position >> 3, memory.last_word)) << (position & 7)


cdef inline bint lies_within(Memory memory, Node leaf) noexcept nogil:
    """Whether a leaf is no longer than it may be, and `window_within` is safe up to its end."""
    cdef uint64_t reach = ((leaf.start & 7) + leaf.size) >> 3
    return leaf.size <= LONGEST_LEAF and (leaf.start >> 3) + reach <= memory.last_word


cdef inline uint64_t window_within(Memory memory, uint64_t position) noexcept nogil:
    require(position >> 3 <= memory.last_word)
    return load_word(memory.data + (position >> 3)) << (position & 7)


cdef inline uint64_t top(uint64_t word, uint64_t width) noexcept nogil:
    """The first `width` bits of a word, 0 to 63."""
    return word >> 1 >> (63 - width)


cdef inline uint64_t field(Memory memory, uint64_t position, uint64_t width) noexcept nogil:
    """A number of `width` bits, 0 to 64."""
    if width <= WORD_BITS:
        return top(window(memory, position), width)
    cdef uint64_t low = top(window(memory, position + width - 32), 32)
    return top(window(memory, position), width - 32) << 32 | low


cdef inline uint64_t either(bint condition, uint64_t if_so, uint64_t if_not) noexcept nogil:
    """A choice by a mask, where a compiler would branch and a processor could only guess."""
    return if_not ^ ((if_so ^ if_not) & (0 - <uint64_t>condition))


cdef inline uint64_t kind_of(Memory memory, Node node) noexcept nogil:
    if node.ones - 1 >= node.span - 1:  # no ones, or nothing else, or a forged count
        return CONSTANT
    if node.size == node.span and node.span <= LONGEST_LEAF:
        return RAW
    return top(window(memory, node.start), KIND_BITS)


# The numbers of a split

cdef inline Tree power_tree(uint64_t shift, uint64_t bound) noexcept nogil:
    """The finite-universe code with m = 2**shift, and m2 = m + m / 2 + 1."""
    cdef uint64_t m = <uint64_t>1 << shift
    return tree_of(Code(m, m + (m >> 1)), bound)


cdef inline Reader _head_reader(Memory memory, uint64_t position) noexcept nogil:
    """It sees little more than the longest head, so that forged ones cannot keep it going."""
    cdef uint64_t size = min(memory.last_word + 8, (position >> 3) + LONGEST_LEAF // 8 + 16)
    return Reader(memory.data, size, position, 8 * size)


cdef inline uint64_t read_bunched(
    Memory memory, uint64_t* position, uint64_t shift, uint64_t bound
) noexcept nogil:
    """A value under `power_tree`. Nearly all end in a bunch, and within the first word."""
    cdef uint64_t word = window(memory, position[0]), ones = leading_zeros(~word | 1), value
    cdef Reader reader
    if ones + 1 < bound >> shift and ones + shift < WORD_BITS:
        position[0] += ones + 1 + shift
        return (ones << shift) + top(word << ones, shift + 1)
    reader = _head_reader(memory, position[0])
    value = read_finite(&reader, power_tree(shift, bound))
    position[0] = reader.position
    return value


cdef inline uint64_t _read_uneven(Memory memory, uint64_t* position, uint64_t bound) noexcept nogil:
    """A balanced codeword, with no branch on whether it is one of the shorter."""
    cdef uint64_t width = bit_length(bound), head = field(memory, position[0], width)
    cdef uint64_t shorter = balanced(bound).shorter if bound else 0
    cdef bint is_short = head >> 1 < shorter
    position[0] += width - is_short
    return head >> 1 if is_short else head - shorter


cdef inline uint64_t even_shift(uint64_t bound) noexcept nogil:
    """Bunches of about the root of the bound, as that is how far chance moves a half."""
    return bit_length(bound) >> 1


cdef inline uint64_t _read_even(Memory memory, uint64_t* position, uint64_t bound) noexcept nogil:
    cdef uint64_t place = read_bunched(memory, position, even_shift(bound), bound)
    return (bound >> 1) - ((place >> 1) ^ (0 - (place & 1)))  # centre, one above, one below, ...


cdef inline uint64_t fewest_ones(Node node, uint64_t span) noexcept nogil:
    """In the first `span` bits of a node."""
    return node.ones - min(node.ones, node.span - span)


cdef inline Node left_half(Memory memory, Node node) noexcept nogil:
    # The shape is balanced among three: 0, 10 or 11.
    cdef uint64_t shape = max(top(window(memory, node.start) << KIND_BITS, 2), <uint64_t>1) - 1
    cdef uint64_t position = node.start + KIND_BITS + 1 + (shape != EVEN)
    cdef uint64_t span = node.span >> 1, ones, size
    if shape == MOVED:
        span = 1 + _read_uneven(memory, &position, node.span - 2)
    cdef uint64_t least = fewest_ones(node, span), bound = min(node.ones, span) - least
    if shape == EVEN:
        ones = _read_even(memory, &position, bound)
        size = _read_even(memory, &position, node.size)
    else:
        ones = _read_uneven(memory, &position, bound)
        size = _read_uneven(memory, &position, node.size)
    return Node(span, least + ones, size, position)


cdef inline Node right_half(Node node, Node left) noexcept nogil:
    cdef uint64_t start = left.start + left.size
    return Node(node.span - left.span, node.ones - left.ones, node.start + node.size - start, start)


# The table of a directory

cdef inline Directory with_table(Directory found, Node node) noexcept nogil:
    """Work out the layout of the table, from the node and the number of the last stretch."""
    found.rank_width, found.offset_width = bit_length(node.ones), bit_length(node.size)
    found.hint_width = bit_length(found.last)
    found.hint_scale = max(found.hint_width, <uint64_t>2) - 2
    found.hints = node.start + node.size - 2 * hints_per_bit(&found) * found.hint_width
    found.entries = found.hints - (found.last + 2) * (found.rank_width + found.offset_width)
    return found


cdef inline Directory open_directory(Memory memory, Node node) noexcept nogil:
    cdef Directory found
    cdef uint64_t position = node.start + KIND_BITS + SHIFT_BITS
    found.shift = top(window(memory, node.start) << KIND_BITS, SHIFT_BITS)
    cdef uint64_t last_cell = _read_uneven(memory, &position, (node.span - 1) >> found.shift)
    found.first_cell = _read_uneven(memory, &position, last_cell)
    found.last, found.stretches = last_cell - found.first_cell, position
    return with_table(found, node)


cdef inline uint64_t stretch_start(
    const Directory* directory, uint64_t span, uint64_t i
) noexcept nogil:
    """Where stretch `i` starts in a directory of that span; after the last, the span."""
    cdef uint64_t cell_start = (directory.first_cell + i) << directory.shift
    return span if i > directory.last else cell_start if i else 0


cdef inline uint64_t _entry(const Directory* directory, uint64_t i) noexcept nogil:
    return directory.entries + i * (directory.rank_width + directory.offset_width)


cdef inline uint64_t ones_before(
    Memory memory, const Directory* directory, uint64_t i
) noexcept nogil:
    return field(memory, _entry(directory, i), directory.rank_width)


cdef inline TableRow table_row(
    Memory memory, const Directory* directory, uint64_t i
) noexcept nogil:
    cdef uint64_t position = _entry(directory, i), word = window(memory, position)
    cdef uint64_t rank_width = directory.rank_width, offset_width = directory.offset_width
    if rank_width + offset_width <= WORD_BITS:
        return TableRow(top(word, rank_width), top(word << rank_width, offset_width))
    return TableRow(
        field(memory, position, rank_width), field(memory, position + rank_width, offset_width)
    )


cdef inline Node stretch_of(
    Memory memory, const Directory* directory, uint64_t span, uint64_t i, TableRow row
) noexcept nogil:
    """Stretch `i`, which is at most the last and has that row, of a directory of that span."""
    cdef TableRow after = table_row(memory, directory, i + 1)
    return Node(
        stretch_start(directory, span, i + 1) - stretch_start(directory, span, i),
        after.rank - row.rank, after.offset - row.offset, directory.stretches + row.offset,
    )


cdef inline uint64_t hints_per_bit(const Directory* directory) noexcept nogil:
    return (<uint64_t>1 << directory.hint_scale) + 1


cdef inline uint64_t hint_shift(const Directory* directory, uint64_t total) noexcept nogil:
    """Of the `total` zeros, or ones, each 2**hint_shift-th has a hint."""
    return bit_length((total - 1) >> directory.hint_scale)


cdef inline uint64_t hint_at(
    Memory memory, const Directory* directory, uint64_t bit, uint64_t j
) noexcept nogil:
    cdef uint64_t width = directory.hint_width
    return field(memory, directory.hints + (bit * hints_per_bit(directory) + j) * width, width)
