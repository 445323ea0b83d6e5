# Turning pieces into the ones of a bitmap, and back.

from libc.stdint cimport uint32_t, uint64_t

from midset._codec.bits cimport count_ones, lowest_one
from midset._engine.shapes cimport Bitmap, Pieces, member

cdef enum:
    # Which ones to list
    ALL_ONES = 0
    FIRST_ONES = 1
    LAST_ONES = 2


cdef inline void _mark_member(Bitmap bitmap, uint64_t value) noexcept nogil:
    cdef uint64_t place = value - bitmap.start
    bitmap.words[place >> 6] |= <uint64_t>1 << (place & 63)


cdef inline void _mark_members(
    Bitmap bitmap, const member* members, uint64_t count
) noexcept nogil:
    # Neighbours share a word and would wait for each other, so eight parts of the list take turns.
    cdef uint64_t part = count // 8, i, k
    for i in range(part):
        for k in range(8):
            _mark_member(bitmap, members[i + k * part])
    for i in range(8 * part, count):
        _mark_member(bitmap, members[i])


cdef inline void _mark_all(Bitmap bitmap, const member* firsts, Pieces pieces) noexcept nogil:
    cdef const member* lasts = <const member*>pieces.lasts
    cdef uint64_t count = pieces.count, j, first, last, i, ones
    if firsts == lasts:
        _mark_members(bitmap, firsts, count)
        return
    for j in range(count):
        first, last = firsts[j] - bitmap.start, lasts[j] - bitmap.start
        i, ones = first >> 6, ~<uint64_t>0 << (first & 63)
        while i < last >> 6:
            bitmap.words[i] |= ones
            i, ones = i + 1, ~<uint64_t>0
        bitmap.words[i] |= ones & ~(~<uint64_t>1 << (last & 63))  # those up to the last


cdef inline void mark_pieces(Bitmap bitmap, Pieces pieces) noexcept nogil:
    """Set the bits of pieces that lie within the bitmap."""
    if pieces.wide:
        _mark_all(bitmap, <const uint64_t*>pieces.firsts, pieces)
    else:
        _mark_all(bitmap, <const uint32_t*>pieces.firsts, pieces)


cdef inline uint64_t _first_ones(uint64_t word, uint64_t before) noexcept nogil:
    """The ones that start a run, given the word before."""
    return word & ~(word << 1 | before >> 63)


cdef inline uint64_t _last_ones(uint64_t word, uint64_t after) noexcept nogil:
    return word & ~(word >> 1 | after << 63)


cdef inline uint64_t count_common(Bitmap a, Bitmap b) noexcept nogil:
    """The ones that two bitmaps of the same range share."""
    cdef uint64_t ones = 0, i, k
    for i in range(a.size // 8):  # eight at a time, as the loop's own steps cost as much as a word
        for k in range(8):
            ones += count_ones(a.words[8 * i + k] & b.words[8 * i + k])
    for i in range(a.size // 8 * 8, a.size):
        ones += count_ones(a.words[i] & b.words[i])
    return ones


cdef inline uint64_t count_marked(Bitmap bitmap, uint64_t* runs) noexcept nogil:
    """The number of ones. That of their runs goes to `runs`."""
    cdef uint64_t ones = 0, firsts = 0, before = 0, word, i
    for i in range(bitmap.size):
        word = bitmap.words[i]
        ones += count_ones(word)
        firsts += count_ones(_first_ones(word, before))
        before = word
    runs[0] = firsts
    return ones


cdef inline void _list(Bitmap bitmap, int which, member* out) noexcept nogil:
    cdef member* stroke
    cdef uint64_t before = 0, word, start, i, j
    for i in range(bitmap.size):
        word, start = bitmap.words[i], bitmap.start + 64 * i
        if which == FIRST_ONES:
            word, before = _first_ones(word, before), word
        elif which == LAST_ONES:
            word = _last_ones(word, bitmap.words[i + 1])
        stroke, out = out, out + count_ones(word)
        # A fixed number at a time makes the loop's end easier to foresee. The next word's members
        # overwrite what is too much.
        while word:
            for j in range(4):
                stroke[j] = <member>(start + lowest_one(word))
                word &= word - 1
            stroke += 4


cdef inline void _list_pieces(
    Bitmap bitmap, member* firsts, member* lasts
) noexcept nogil:
    if firsts == lasts:
        _list(bitmap, ALL_ONES, firsts)
    else:
        _list(bitmap, FIRST_ONES, firsts)
        _list(bitmap, LAST_ONES, lasts)


cdef inline void list_marked(Bitmap bitmap, Pieces out) noexcept nogil:
    """Write out the ones, as single members or as runs, whichever `out` is laid out for."""
    if out.wide:
        _list_pieces(bitmap, <uint64_t*>out.firsts, <uint64_t*>out.lasts)
    else:
        _list_pieces(bitmap, <uint32_t*>out.firsts, <uint32_t*>out.lasts)
