# The union of two lists of 32-bit members, an octet at a time.

from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcpy

from midset._engine.kernel.octets cimport octet, octet_at, octet_merge, octet_new, octet_put
from midset._engine.shapes cimport Pieces


cdef inline uint64_t merge_members(Pieces first, Pieces second, uint32_t* out) noexcept nogil:
    """Write out the members of either list, once each. Returns how many there are."""
    cdef const uint32_t* a = <const uint32_t*>first.firsts
    cdef const uint32_t* b = <const uint32_t*>second.firsts
    cdef uint64_t i = 0, j = 0, count = 0, from_a
    cdef octet lower, upper, before
    if min(first.count, second.count) >= 8 + max(first.count, second.count) // 32:
        # The first member stands before itself, so it is the one that must be put out by hand.
        for i in range(8):
            out[i] = min(a[0], b[0])
        before, upper = octet_at(out), octet_at(b)
        lower = octet_merge(octet_at(a), &upper)
        i = j = 8
        count = 1 + octet_put(out + 1, lower, octet_new(lower, before))
        while i + 8 <= first.count and j + 8 <= second.count:
            # The list whose next member is lower gives the next octet. `from_a` is a mask.
            before, from_a = lower, 0 - <uint64_t>(a[i] <= b[j])
            lower = octet_merge(octet_at(a + i if from_a else b + j), &upper)
            i, j = i + (8 & from_a), j + (8 & ~from_a)
            count += octet_put(out + count, lower, octet_new(lower, before))
        # What is still in `upper` has not been put out, so step back to it in both lists.
        i = _first_above(a, i, first.count, out[count - 1])
        j = _first_above(b, j, second.count, out[count - 1])
    if first.count - i < second.count - j:
        return count + _insert(a + i, first.count - i, b + j, second.count - j, out + count)
    return count + _insert(b + j, second.count - j, a + i, first.count - i, out + count)


cdef inline uint64_t _insert(
    const uint32_t* few, uint64_t count, const uint32_t* many, uint64_t size, uint32_t* out
) noexcept nogil:
    cdef uint64_t i, j = 0, written = 0
    for i in range(count):
        while j + 8 <= size and many[j + 7] < few[i]:
            memcpy(out + written, many + j, 32)
            j, written = j + 8, written + 8
        while j < size and many[j] < few[i]:
            out[written] = many[j]
            j, written = j + 1, written + 1
        out[written] = few[i]
        j, written = j + (j < size and many[j] == few[i]), written + 1
    memcpy(out + written, many + j, 4 * (size - j))
    return written + size - j


cdef inline uint64_t _first_above(
    const uint32_t* members, uint64_t near, uint64_t count, uint32_t value
) noexcept nogil:
    while near and members[near - 1] > value:
        near -= 1
    return near + (near < count and members[near] == value)
