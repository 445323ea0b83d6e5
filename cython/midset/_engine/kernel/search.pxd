# A search with no branch on the data, in a directory, a decoded block or a list of members.

from libc.stdint cimport uint64_t

from midset._engine.shapes cimport Array, item


cdef struct Ladder:
    # Rung k stands at base + values[k << shift] + k * rise, which does not fall as k grows.
    Array values
    uint64_t shift
    uint64_t base
    uint64_t rise


cdef inline uint64_t _if_below(
    Ladder ladder, uint64_t k, uint64_t target, uint64_t steps
) noexcept nogil:
    cdef uint64_t rung = ladder.base + k * ladder.rise + item(ladder.values, k << ladder.shift)
    return steps & (0 - <uint64_t>(rung < target))  # a mask, where a compiler might branch


cdef inline uint64_t last_below(
    Ladder ladder, uint64_t low, uint64_t size, uint64_t target
) noexcept nogil:
    """The last of `size` rungs from `low` that is below the target, or else `low`.

    Three probes at once take little longer than one, and leave a quarter.
    """
    cdef uint64_t step
    while size > 3:
        step = size >> 2
        low += (
            _if_below(ladder, low + step, target, step)
            + _if_below(ladder, low + 2 * step, target, step)
            + _if_below(ladder, low + 3 * step, target, step)
        )
        size -= 3 * step
    while size > 1:
        low += _if_below(ladder, low + 1, target, 1)
        size -= 1
    return low
