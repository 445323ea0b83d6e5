# From the record of a sheet to its counts, without ever making the running totals.
#
# With the ends of its universe, the record has the heights y[0..n] for n counts, and count i is
# y[i + 1] - y[i] + 1. So in the runs layout every count is 1, but for one before each run.

from libc.stdint cimport uint32_t, uint64_t

from midset._engine.decoder.column cimport read_values
from midset._engine.decoder.pages cimport block_of_rank
from midset._engine.decoder.record cimport Record
from midset._engine.shapes cimport GROUP, Array, Destination


ctypedef fused height_word:
    uint32_t
    uint64_t

ctypedef fused count_word:
    uint32_t
    uint64_t


cdef struct GroupRoom:
    # Each has room for the values of a group of blocks, and one more, at 64 bits.
    void* heights
    void* starts


cdef inline uint64_t _from_plain(
    const Record* record, uint64_t first, uint64_t stop, height_word* heights, count_word* counts
) except? 0 nogil:
    cdef uint64_t after, i
    cdef height_word rise, largest = 0
    cdef Array room = Array(heights, sizeof(height_word) == 8)
    while first < stop:
        after = min(((first >> record.shift) + GROUP) << record.shift, stop)
        read_values(&record.heights, Destination(room, first, after + 1, 0, 0))
        for i in range(after - first):
            rise = heights[i + 1] - heights[i]
            counts[i], largest = <count_word>(rise + 1), max(largest, rise)
        counts, first = counts + (after - first), after
    return <uint64_t>largest + 1


cdef inline uint64_t _from_runs(
    const Record* record, uint64_t first, uint64_t stop, height_word* heights, height_word* starts,
    count_word* counts,
) except? 0 nogil:
    # The member of rank r is y[r + 1]. Runs `run` to `last` hold all of y[first..stop].
    cdef uint64_t block = block_of_rank(record, first - 1, 0) if first else 0
    cdef uint64_t run = block << record.shift, last = record.runs - 1, after, place, i
    cdef height_word count, largest = 1
    cdef bint wide = sizeof(height_word) == 8
    if stop <= record.count:
        last = min((block_of_rank(record, stop - 1, block) + 1) << record.shift, last)
    for i in range(stop - first):
        counts[i] = 1
    while run < last:
        after = min(run + (<uint64_t>GROUP << record.shift), last)
        read_values(&record.heights, Destination(Array(heights, wide), run, after + 1, 1, 0))
        read_values(&record.starts, Destination(Array(starts, wide), run, after + 1, 1, 0))
        for i in range(after - run):
            place = starts[i + 1] - (first + 1)  # which wraps to a huge one before `first`
            if place < stop - first:
                count = heights[i + 1] - heights[i] + 1
                counts[place], largest = <count_word>count, max(largest, count)
        run = after
    return largest


cdef inline uint64_t _from_either(
    const Record* record, uint64_t first, uint64_t stop, height_word* heights, void* starts,
    count_word* counts,
) except? 0 nogil:
    if record.runs:
        return _from_runs(record, first, stop, heights, <height_word*>starts, counts)
    return _from_plain(record, first, stop, heights, counts)


cdef inline uint64_t decode_counts(
    const Record* record, uint64_t first, uint64_t stop, GroupRoom room, Array out
) except? 0 nogil:
    """Decode the counts from `first` up to `stop` of a sheet of two or more. Gives the largest."""
    cdef uint32_t* narrow = <uint32_t*>room.heights
    cdef uint64_t* wide = <uint64_t*>room.heights
    if (record.largest + 2) >> 32:  # that is the sum of the sheet
        if out.wide:
            return _from_either(record, first, stop, wide, room.starts, <uint64_t*>out.items)
        return _from_either(record, first, stop, wide, room.starts, <uint32_t*>out.items)
    if out.wide:
        return _from_either(record, first, stop, narrow, room.starts, <uint64_t*>out.items)
    return _from_either(record, first, stop, narrow, room.starts, <uint32_t*>out.items)
