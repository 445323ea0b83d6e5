# Keeps those of a list of 32-bit members that another set has, or lacks, an octet at a time.
#
# A mask has a bit for each member of an octet. XOR with `flip` turns the found into the wanted.

from libc.stdint cimport uint32_t, uint64_t, uint8_t
from libc.string cimport memcpy, memmove

from midset._codec.bits cimport count_ones
from midset._engine.kernel.octets cimport (
    octet, octet_among, octet_at, octet_marked, octet_put, octet_up_to,
)
from midset._engine.kernel.search cimport Ladder, last_below
from midset._engine.shapes cimport Array, Bitmap, Pieces

cdef enum:
    WORTH_STRANDS = 192  # with fewer members, three strands cost more than they save


cdef struct Strand:
    # What is left of some members, and of the others that they are looked for in.
    const uint32_t* members
    const uint32_t* members_end
    const uint32_t* others
    const uint32_t* others_end
    uint32_t* out


cdef inline uint64_t filter_by_bitmap(
    Pieces members, Bitmap bitmap, bint present, uint32_t* out
) noexcept nogil:
    """Keep the members, all within the bitmap, that are `present` in it, or those that are not."""
    cdef const uint32_t* a = <const uint32_t*>members.firsts
    cdef uint32_t flip = 0 if present else 0xFF, start = <uint32_t>bitmap.start
    cdef uint64_t kept = 0, left = members.count // 8, octets, word, i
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
        word = bitmap.words[(a[i] - start) >> 6]
        kept += ((word >> (a[i] & 63)) ^ flip) & 1
    return kept


cdef inline uint64_t _sure_steps(const Strand* strand) noexcept nogil:
    cdef uint64_t members = strand.members_end - strand.members
    return min(members, <uint64_t>(strand.others_end - strand.others)) // 8


cdef inline void _step(Strand* strand, uint32_t flip) noexcept nogil:
    """Take an octet of each list, and settle them up to the lower of their ends."""
    cdef octet members = octet_at(strand.members)
    cdef uint32_t settled = octet_up_to(members, strand.others[7])
    cdef uint32_t found = octet_among(members, strand.others)
    strand.others += count_ones(octet_up_to(octet_at(strand.others), strand.members[7]))
    strand.members += count_ones(settled)
    strand.out += octet_put(strand.out, members, (found ^ flip) & settled)


cdef inline uint32_t* _finish(Strand strand, uint32_t flip) noexcept nogil:
    """Returns the end of the output."""
    cdef uint32_t member, other
    while _sure_steps(&strand):
        _step(&strand, flip)
    while strand.members < strand.members_end and strand.others < strand.others_end:
        member, other = strand.members[0], strand.others[0]
        strand.out[0] = member
        strand.out += ((member == other) ^ flip) & (member <= other)
        strand.members += member <= other
        strand.others += other <= member
    cdef uint64_t left = strand.members_end - strand.members if flip else 0
    memcpy(strand.out, strand.members, 4 * left)
    return strand.out + left


cdef inline Strand _split_off(Strand* strand, uint64_t start) noexcept nogil:
    """Take away the members from number `start` on, as a strand with its own room for output."""
    cdef Strand rest = strand[0]
    cdef Ladder others = Ladder(Array(<void*>strand.others, False), 0, 0, 0)
    rest.members = strand.members_end = strand.members + start
    rest.out += start
    rest.others += last_below(others, 0, strand.others_end - strand.others, rest.members[0])
    return rest


cdef inline uint32_t* _append(uint32_t* end, uint32_t* start, uint32_t* stop) noexcept nogil:
    memmove(end, start, 4 * (stop - start))
    return end + (stop - start)


cdef inline uint64_t filter_by_members(
    Pieces members, Pieces others, bint present, uint32_t* out
) noexcept nogil:
    """Keep the members that are `present` among the others, or not. `out` overlaps neither."""
    cdef const uint32_t* a = <const uint32_t*>members.firsts
    cdef const uint32_t* b = <const uint32_t*>others.firsts
    cdef uint32_t flip = 0 if present else 0xFF
    cdef Strand low = Strand(a, a + members.count, b, b + others.count, out)
    if members.count < WORTH_STRANDS:
        return _finish(low, flip) - out
    # Each step waits for the one before to say where it starts, so three strands take turns.
    cdef uint64_t third = members.count // 3, steps = 1
    cdef Strand high = _split_off(&low, 2 * third), middle = _split_off(&low, third)
    while steps:
        steps = min(_sure_steps(&low), _sure_steps(&middle), _sure_steps(&high))
        for _ in range(steps):
            _step(&low, flip)
            _step(&middle, flip)
            _step(&high, flip)
    cdef uint32_t* end = _append(_finish(low, flip), out + third, _finish(middle, flip))
    return _append(end, out + 2 * third, _finish(high, flip)) - out
