# Merging and filtering lists of 32-bit members, eight at a time, with no branch for each member.
#
# Every output needs SPARE items of room past its end.

from libc.stdint cimport uint32_t, uint64_t, uint8_t
from libc.string cimport memcpy

from midset._engine.kernel.table cimport Bitmap, Pieces


cdef extern from "_engine/kernel/octets.h" nogil:
    ctypedef struct octet:
        pass
    void prepare_octets()
    uint64_t count_ones(uint64_t word)
    uint64_t lowest_one(uint64_t word)
    octet octet_at(const uint32_t* members)
    uint64_t octet_put(uint32_t* out, octet members, uint32_t mask)  # returns how many it chose
    uint32_t octet_among(octet members, const uint32_t* others)
    uint32_t octet_marked(const uint32_t* members, const uint64_t* words, uint32_t start)
    octet octet_merge(octet members, octet* upper)  # returns the lower eight of the sixteen
    uint32_t octet_new(octet members, octet before)  # those that differ from the one before


cdef inline uint64_t filter_by_bitmap(
    Pieces members, Bitmap bitmap, bint present, uint32_t* out
) noexcept nogil:
    """Keep the members, all within the bitmap, that are `present` in it, or those that are not."""
    cdef const uint32_t* a = <const uint32_t*>members.firsts
    cdef uint32_t flip = 0 if present else 0xFF, start = <uint32_t>bitmap.start
    cdef uint64_t kept = 0, left = members.count // 8, octets, i
    cdef uint8_t masks[64]
    # In one loop, each octet would be one long chain of steps, and few could overlap.
    while left:
        octets = min(left, sizeof(masks))
        for i in range(octets):
            masks[i] = octet_marked(a + 8 * i, bitmap.words, start) ^ flip
        for i in range(octets):
            kept += octet_put(out + kept, octet_at(a + 8 * i), masks[i])
        a, left = a + 8 * octets, left - octets
    for i in range(members.count & 7):
        out[kept] = a[i]
        kept += (bitmap.words[(a[i] - start) >> 6] >> (a[i] & 63) ^ flip) & 1
    return kept


cdef inline uint64_t filter_by_members(
    Pieces members, Pieces others, bint present, uint32_t* out
) noexcept nogil:
    """Keep the members that are `present` among the others, or those that are not."""
    cdef const uint32_t* a = <const uint32_t*>members.firsts
    cdef const uint32_t* b = <const uint32_t*>others.firsts
    cdef uint32_t flip = 0 if present else 0xFF, found = 0, passed
    cdef uint64_t i = 0, j = 0, kept = 0
    while i + 8 <= members.count and j + 8 <= others.count:
        found |= octet_among(octet_at(a + i), b + j)
        passed = 0xFF * (a[i + 7] <= b[j + 7])
        j += 8 * (b[j + 7] <= a[i + 7])
        kept += octet_put(out + kept, octet_at(a + i), (found ^ flip) & passed)
        found &= ~passed
        i += 8 & passed
    for i in range(i, members.count):
        while j < others.count and b[j] < a[i]:
            j += 1
        out[kept] = a[i]
        kept += ((found | (j < others.count and b[j] == a[i])) ^ flip) & 1
        found >>= 1
    return kept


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
            before, from_a = lower, 0 - <uint64_t>(a[i] <= b[j])
            lower = octet_merge(octet_at(a + i if from_a else b + j), &upper)
            i, j = i + (8 & from_a), j + (8 & ~from_a)
            count += octet_put(out + count, lower, octet_new(lower, before))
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
