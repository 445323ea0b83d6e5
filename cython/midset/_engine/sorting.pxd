# Sorts the members of one set, as they are or under other ids.

from libc.stdint cimport uint32_t, uint64_t, uint8_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

from midset._codec.bits cimport floor_lg
from midset._codec.interrupts cimport heed_interrupts
from midset._engine.kernel.dispatch cimport kernel
from midset._engine.memory cimport allocate, allocate_zeros
from midset._engine.shapes cimport SPARE, Array, Bitmap, Pieces, item, member, set_item


cdef enum:
    FEW = 64  # up to here, counting the smaller ids for each beats the passes of a radix sort
    DENSE = 64  # with an id for every so many places, marking a bitmap beats them too
    SLICE = 1 << 20  # of ids, between looks for Ctrl-C


cdef inline void copy_ids(Array out, Array ids, uint64_t count) noexcept nogil:
    """They fit `out`."""
    cdef uint64_t i
    if out.wide == ids.wide:
        memcpy(out.items, ids.items, count * (8 if out.wide else 4))
        return
    for i in range(count):
        set_item(out, i, item(ids, i))


cdef inline void _sort_few(member* ids, uint64_t count, const uint64_t* new_ids) noexcept nogil:
    """An id's place is the number of smaller ones, which vectors count without a branch."""
    cdef member unsorted[FEW]
    cdef member rank
    cdef uint64_t i, j
    for i in range(count):
        unsorted[i] = <member>new_ids[ids[i]] if new_ids else ids[i]
    if not new_ids:
        memset(ids, 0, count * sizeof(member))
    for i in range(count):
        rank = 0
        for j in range(count):
            rank += unsorted[j] < unsorted[i]
        ids[rank] = unsorted[i]
    if not new_ids:  # Equal ids have all gone to one place, and left zeros after it.
        for i in range(1, count):
            ids[i] = max(ids[i], ids[i - 1])


cdef inline int _sort_by_marking(
    member* ids, uint64_t count, uint64_t lowest, uint64_t highest
) except -1 nogil:
    """They are distinct, more than SPARE, and within those bounds."""
    cdef bint wide = member is uint64_t
    cdef Bitmap bitmap = Bitmap(NULL, highest // 64 - lowest // 64 + 1, lowest - lowest % 64)
    cdef member largest[SPARE]
    cdef uint64_t word = bitmap.size - 1, start = 0, size, bit, k
    bitmap.words = <uint64_t*>allocate_zeros(bitmap.size + SPARE, sizeof(uint64_t))
    try:
        while start < count:
            size = min(count - start, <uint64_t>SLICE)
            kernel.mark_pieces(bitmap, Pieces(ids + start, ids + start, size, wide))
            heed_interrupts(size)
            start += size
        # Listing writes a few items too many, and what follows the ids may be another thread's.
        for k in range(SPARE):
            while bitmap.words[word] == 0:
                word -= 1
            bit = floor_lg(bitmap.words[word])
            bitmap.words[word] ^= <uint64_t>1 << bit
            largest[SPARE - 1 - k] = <member>(bitmap.start + 64 * word + bit)
        kernel.list_marked(bitmap, Pieces(ids, ids, count - SPARE, wide))
        memcpy(ids + count - SPARE, largest, sizeof(largest))
    finally:
        free(bitmap.words)
    return 0


cdef inline int _sort_by_byte(
    const member* source, member* target, uint64_t count, uint64_t shift
) except -1 nogil:
    cdef uint64_t places[256]
    cdef uint64_t part, i, digit, total = 0
    memset(places, 0, sizeof(places))
    for i in range(count):
        places[<uint8_t>(source[i] >> shift)] += 1
    for digit in range(256):
        places[digit], total = total, total + places[digit]
    for part in range(count // SLICE + 1):
        for i in range(part * SLICE, min((part + 1) * SLICE, count)):
            digit = <uint8_t>(source[i] >> shift)
            target[places[digit]] = source[i]
            places[digit] += 1
        heed_interrupts(min(count, <uint64_t>SLICE))
    return 0


cdef inline int _sort_many(member* ids, uint64_t count, const uint64_t* new_ids) except -1 nogil:
    """Unless they are dense, a radix sort: lowest byte first, but none in which no ids differ."""
    cdef member first = <member>new_ids[ids[0]] if new_ids else ids[0]
    cdef member each, differing = 0
    cdef uint64_t part, i, shift
    for part in range(count // SLICE + 1):
        for i in range(part * SLICE, min((part + 1) * SLICE, count)):
            ids[i] = each = <member>new_ids[ids[i]] if new_ids else ids[i]
            differing |= each ^ first
        heed_interrupts(min(count, <uint64_t>SLICE))
    if new_ids and differing // DENSE <= count:
        return _sort_by_marking(ids, count, first & ~differing, first | differing)

    cdef member* spare = <member*>allocate(count, sizeof(member))
    cdef member* source = ids
    cdef member* target = spare
    try:
        for shift in range(0, 8 * sizeof(member), 8):
            if <uint8_t>(differing >> shift):
                _sort_by_byte(source, target, count, shift)
                source, target = target, source
        if source != ids:
            memcpy(ids, source, count * sizeof(member))
    finally:
        free(spare)
    return 0


cdef inline int renumber(Array ids, uint64_t count, const uint64_t* new_ids) except -1 nogil:
    """Replace each id x with new_ids[x], and sort them. Those are distinct, and fit the array."""
    if count > FEW and ids.wide:
        _sort_many(<uint64_t*>ids.items, count, new_ids)
    elif count > FEW:
        _sort_many(<uint32_t*>ids.items, count, new_ids)
    elif ids.wide:
        _sort_few(<uint64_t*>ids.items, count, new_ids)
    else:
        _sort_few(<uint32_t*>ids.items, count, new_ids)
    return 0


cdef inline int sort_ids(Array ids, uint64_t count) except -1 nogil:
    """They may have repeats, which stay."""
    return renumber(ids, count, NULL)
