# The structures in which values pass between the parts of the engine.

from libc.stdint cimport uint32_t, uint64_t, uint8_t

from midset._codec.bits cimport Reader, bit_length
from midset._engine.rules cimport Model


cdef enum:
    LONGEST_BLOCK = 4096
    GROUP = 32  # the blocks that are decoded side by side
    SPARE = 8  # the items that a vector may touch past the end of a list or a bitmap


cdef struct Subset:
    # Every 2**level-th value of a sequence of `steps` + 1, and the last.
    uint64_t* values
    uint64_t steps
    uint64_t level


cdef inline uint64_t ceil_shift(uint64_t steps, uint64_t shift) noexcept nogil:
    return (steps + (<uint64_t>1 << shift) - 1) >> shift


cdef inline uint64_t depth_of(uint64_t steps) noexcept nogil:
    return bit_length(max(steps, <uint64_t>1) - 1)


ctypedef fused member:
    uint32_t
    uint64_t


cdef struct Array:
    # Unsigned integers of 32 or 64 bits.
    void* items
    bint wide


cdef inline uint64_t item(Array array, uint64_t i) noexcept nogil:
    return (<uint64_t*>array.items)[i] if array.wide else (<uint32_t*>array.items)[i]


cdef inline void set_item(Array array, uint64_t i, uint64_t value) noexcept nogil:
    if array.wide:
        (<uint64_t*>array.items)[i] = value
    else:
        (<uint32_t*>array.items)[i] = <uint32_t>value


cdef inline Array array_from(Array array, uint64_t i) noexcept nogil:
    return Array(<uint8_t*>array.items + i * (8 if array.wide else 4), array.wide)


cdef struct Pieces:
    # Ascending runs that do not overlap, as their first and last members. Where every piece is a
    # single member, the two arrays are one.
    void* firsts
    void* lasts
    uint64_t count
    bint wide


cdef struct Bitmap:
    # Bit x % 64 of words[(x - start) // 64] stands for x. SPARE words of zeros follow the `size`.
    uint64_t* words
    uint64_t size
    uint64_t start  # a multiple of 64


cdef struct Column:
    # A stored column, opened. A short one has no blocks, and all its values are in `bounds`.
    uint64_t steps
    uint64_t shift
    uint64_t blocks
    uint64_t low
    Array bounds  # the value at the start of each block, and the last value, less `low`
    Array offsets  # the bit at which each block starts, and the last one ends, less area.position
    Reader area
    Model model


cdef inline Subset start_block(
    const Column* column, uint64_t k, uint64_t* values, Reader* reader
) noexcept nogil:
    """Put the ends of block k in `values`, and the reader at its first bit."""
    cdef uint64_t steps = min(<uint64_t>1 << column.shift, column.steps - (k << column.shift))
    reader[0] = column.area
    reader.position += item(column.offsets, k)
    values[0], values[steps] = item(column.bounds, k), item(column.bounds, k + 1)
    return Subset(values, steps, 0)


cdef struct Destination:
    # Value i of a column, for `start` <= i < `stop`, goes to array[i - start] as
    # value + slope * i + base.
    Array array
    uint64_t start
    uint64_t stop
    uint64_t slope
    uint64_t base


cdef inline uint64_t scratch_words(uint64_t shift) noexcept nogil:
    """The 32-bit words in which `read_blocks` works: a line for each of a GROUP of lanes, 8 for
    the tile that it turns over, and 2 for one block of 64-bit values. Each has 8 words to spare."""
    return (GROUP + 8 + 2) * ((<uint64_t>1 << shift) + 8)
