# Single queries that decode as little of one block as they can.
#
# A search needs the values at the even indices, and then one more. They are half of the block's
# codewords, and those of the lowest level are passed over only as far as the one that is wanted.

from libc.stdint cimport uint64_t

from midset._codec.bits cimport Reader, floor_lg
from midset._engine.decoder.pages cimport Found
from midset._engine.decoder.record cimport Record
from midset._engine.kernel.dispatch cimport kernel
from midset._engine.kernel.search cimport Ladder, last_below
from midset._engine.shapes cimport (
    LONGEST_BLOCK, Array, Column, Subset, array_from, depth_of, item, start_block,
)


cdef struct Partial:
    # A block of a column. Its values are counted from the column's lowest.
    const Column* column
    Array values
    Subset block
    uint64_t level  # the lowest that has been read
    Reader reader  # at the start of the level below


cdef inline void _open_block(
    Partial* partial, const Column* column, uint64_t k, uint64_t* room
) noexcept nogil:
    partial.column = column
    if k < column.blocks:
        partial.block = start_block(column, k, room, &partial.reader)
        partial.values, partial.level = Array(room, True), depth_of(partial.block.steps)
    else:
        # The directory has all of a short column, and the last value of a long one.
        partial.block.steps, partial.level = column.steps - (k << column.shift), 0
        partial.values = array_from(column.bounds, k if column.blocks else k << column.shift)


cdef inline void _read_down_to(Partial* partial, uint64_t level) noexcept nogil:
    """It starts from the top, so only one call for each block may have anything to read."""
    if partial.level > level:
        kernel.read_subset(&partial.reader, partial.block, &partial.column.model, level)
        partial.level = level


cdef inline uint64_t _value(Partial* partial, uint64_t i) noexcept nogil:
    # An index's level is that of its lowest one. The two ends are known from the start.
    cdef uint64_t level = floor_lg(i & (0 - i)) if 0 < i < partial.block.steps else partial.level
    if level < partial.level:
        _read_down_to(partial, level + 1)
        kernel.read_one(&partial.reader, &partial.block, &partial.column.model, level, i)
    return partial.column.low + item(partial.values, i)


cdef inline uint64_t _last_even_below(
    Partial* partial, uint64_t base, uint64_t slope, uint64_t target
) noexcept nogil:
    """The last even i inside the block for which base + value + slope * i < target, or 0."""
    _read_down_to(partial, 1)
    cdef Ladder evens = Ladder(partial.values, 1, base + partial.column.low, 2 * slope)
    return 2 * last_below(evens, 0, (partial.block.steps + 1) >> 1, target)


cdef inline uint64_t select_in_block(
    const Record* record, uint64_t k, uint64_t rank
) noexcept nogil:
    cdef uint64_t room[LONGEST_BLOCK + 1]
    cdef uint64_t start = k << record.shift, entry = rank + record.skip, j
    cdef Partial partial
    if not record.runs:
        _open_block(&partial, &record.heights, k, room)
        return _value(&partial, entry - start) + record.slope * rank
    # Run j starts at entry S[j] + j, and has the height H[j] + j, where j counts from `start`.
    _open_block(&partial, &record.starts, k, room)
    j = _last_even_below(&partial, start, 1, entry + 1)
    j += _value(&partial, j + 1) + start + j + 1 <= entry
    _open_block(&partial, &record.heights, k, room)
    return _value(&partial, j) + start + j + record.slope * rank


# These two find the first member whose height + slope * rank is `value` or more, for a slope of 0
# or 1. The value is not 0. Block k starts below it, or is the first, and does not end below it.

cdef inline Found locate_among_members(
    const Record* record, uint64_t k, uint64_t value, uint64_t slope
) noexcept nogil:
    cdef uint64_t room[LONGEST_BLOCK + 1]
    cdef uint64_t rank = (k << record.shift) - record.skip, i, member
    cdef Partial heights
    _open_block(&heights, &record.heights, k, room)
    i = _last_even_below(&heights, slope * rank, slope, value) + 1
    member = _value(&heights, i) + slope * (rank + i)
    if i < heights.block.steps:
        i += member < value
        member = record.heights.low + item(heights.values, i) + slope * (rank + i)
    return Found(rank + i, member)


cdef inline Found locate_among_runs(
    const Record* record, uint64_t k, uint64_t value, uint64_t slope
) noexcept nogil:
    cdef uint64_t rooms[2][LONGEST_BLOCK + 1]
    cdef uint64_t start = k << record.shift, j = 0, size, probe, height, rank, end
    cdef Partial heights, starts
    _open_block(&heights, &record.heights, k, rooms[0])
    _open_block(&starts, &record.starts, k, rooms[1])
    _read_down_to(&heights, 1)
    _read_down_to(&starts, 1)
    # Both sides lose the slope, as the universe's upper end can stand at 2**64.
    cdef uint64_t target = value - slope
    cdef uint64_t base = record.heights.low + start + slope * (start - record.skip - 1)
    size = (starts.block.steps + 1) >> 1  # the even runs, among which the search goes by twos
    while size > 1:
        probe = j + (size & ~<uint64_t>1)
        height = item(heights.values, probe) + probe + slope * (item(starts.values, probe) + probe)
        j = probe if base + height < target else j
        size -= size >> 1
    end = max(item(starts.values, j) + start + j, record.skip) - record.skip
    while True:  # through this run, the next, and the start of the one after
        height, rank = _value(&heights, j) + start + j, end
        if height >= value or (slope and value - height <= rank):
            return Found(rank, height + slope * rank)
        j += 1
        end = _value(&starts, j) + start + j - record.skip
        if slope and value - height < end:
            return Found(value - height, value)
