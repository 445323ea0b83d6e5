# From an array of members to their heights and runs, in loops that compilers turn into vectors.

from libc.stdint cimport uint32_t, uint64_t, uint8_t

from midset._codec.bits cimport load_word, lowest_one
from midset._engine.shapes cimport Array, member


cdef inline uint64_t _count_runs(const member* items, uint64_t count, member slope) noexcept nogil:
    cdef uint64_t runs = 1, start = 1, i
    cdef member breaks, falls = 0
    while start < count and not falls:
        breaks = 0  # a counter as wide as the items lets the compiler use vectors
        for i in range(start, min(start + 4096, count)):
            breaks += <member>(items[i] - items[i - 1]) != slope
            falls |= items[i] <= items[i - 1] if slope else items[i] < items[i - 1]
        runs += breaks
        start += 4096
    return 0 if falls else runs


cdef inline uint64_t count_runs(Array array, uint64_t count, uint64_t slope) noexcept nogil:
    """The runs in one member or more, or 0 if they are out of order."""
    if array.wide:
        return _count_runs(<const uint64_t*>array.items, count, slope)
    return _count_runs(<const uint32_t*>array.items, count, <uint32_t>slope)


cdef inline uint64_t _breaks(const member* items, member slope) noexcept nogil:
    """Bit i says whether items[i] starts a run, for 64 items that follow another."""
    cdef uint8_t flags[64]
    cdef uint64_t breaks = 0, i
    for i in range(64):
        flags[i] = <member>(items[i] - (items - 1)[i]) != slope
    for i in range(8):
        # The product gathers the low bits of eight bytes in its top byte.
        breaks |= load_word(flags + 8 * i) * 0x8040201008040201ULL >> 56 << 8 * i
    return breaks


cdef inline uint64_t _find_starts(
    const member* items, uint64_t size, member slope, uint64_t rank, uint64_t* out, uint64_t count
) noexcept nogil:
    cdef uint64_t* end = out + count
    cdef uint64_t breaks
    if rank == 0:
        out[0] = 0
        out, rank = out + 1, 1
    while out < end and size - rank >= 64:
        breaks = _breaks(items + rank, slope)
        while breaks and out < end:
            out[0] = rank + lowest_one(breaks)
            out += 1
            breaks &= breaks - 1
        rank = (out - 1)[0] + 1 if breaks else rank + 64  # if `out` is full, just past its last
    # Each member is stored as if it began a run, and overwritten by the next if it did not.
    while out < end and rank < size:
        out[0] = rank
        out += <member>(items[rank] - items[rank - 1]) != slope
        rank += 1
    while out < end:
        out[0] = size
        out += 1
    return rank


cdef inline uint64_t find_starts(
    Array array, uint64_t size, uint64_t slope, uint64_t rank, uint64_t* out, uint64_t count
) noexcept nogil:
    """The next `count` > 0 ranks, from `rank` on, at which runs start; after the last, `size`.

    Returns the rank from which to go on.
    """
    if array.wide:
        return _find_starts(<const uint64_t*>array.items, size, slope, rank, out, count)
    return _find_starts(<const uint32_t*>array.items, size, <uint32_t>slope, rank, out, count)


cdef inline void _lower(
    const member* items, member drop, member slope, uint64_t* out, uint64_t count
) noexcept nogil:
    cdef uint64_t i
    for i in range(count):
        out[i] = <member>(items[i] - drop)
        drop += slope


cdef inline void lower(
    Array array, uint64_t drop, uint64_t slope, uint64_t* out, uint64_t count
) noexcept nogil:
    """Put item i, less `drop` + `slope` * i, in out[i]. The items may be `out` itself."""
    if array.items == out:
        _lower(<const uint64_t*>out, drop, slope, out, count)  # known to the compiler as one array
    elif array.wide:
        _lower(<const uint64_t*>array.items, drop, slope, out, count)
    else:
        _lower(<const uint32_t*>array.items, <uint32_t>drop, <uint32_t>slope, out, count)
