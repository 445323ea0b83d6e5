# Sorts the members of one set, as they are or under other ids.

from libc.stdint cimport uint32_t, uint64_t, uint8_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

from midset._engine.memory cimport allocate
from midset._engine.shapes cimport Array


cdef enum:
    FEW = 64  # up to here, counting the smaller ids for each beats the passes of a radix sort


ctypedef fused id_type:
    uint32_t
    uint64_t


cdef inline void copy_ids(Array out, const uint64_t* ids, uint64_t count) noexcept nogil:
    cdef uint32_t* narrow = <uint32_t*>out.items
    cdef uint64_t i
    if out.wide:
        memcpy(out.items, ids, 8 * count)
    else:
        for i in range(count):
            narrow[i] = <uint32_t>ids[i]


cdef inline void _sort_few(id_type* ids, uint64_t count, const uint64_t* new_ids) noexcept nogil:
    """An id's place is the number of smaller ones, which vectors count without a branch."""
    cdef id_type unsorted[FEW]
    cdef id_type rank
    cdef uint64_t i, j
    for i in range(count):
        unsorted[i] = <id_type>new_ids[ids[i]] if new_ids else ids[i]
    if not new_ids:
        memset(ids, 0, count * sizeof(id_type))
    for i in range(count):
        rank = 0
        for j in range(count):
            rank += unsorted[j] < unsorted[i]
        ids[rank] = unsorted[i]
    if not new_ids:  # Equal ids have all gone to one place, and left zeros after it.
        for i in range(1, count):
            ids[i] = max(ids[i], ids[i - 1])


cdef inline int _sort_many(id_type* ids, uint64_t count, const uint64_t* new_ids) except -1 nogil:
    """A radix sort, lowest byte first, that passes over the bytes in which no ids differ."""
    cdef id_type* spare = <id_type*>allocate(count, sizeof(id_type))
    cdef id_type* source = ids
    cdef id_type* target = spare
    cdef uint64_t places[256]
    cdef uint64_t i, shift, digit, total, differing = 0
    for i in range(count):
        ids[i] = <id_type>new_ids[ids[i]] if new_ids else ids[i]
        differing |= ids[i] ^ ids[0]
    for shift in range(0, 8 * sizeof(id_type), 8):
        if <uint8_t>(differing >> shift):
            memset(places, 0, sizeof(places))
            for i in range(count):
                places[<uint8_t>(source[i] >> shift)] += 1
            total = 0
            for digit in range(256):
                places[digit], total = total, total + places[digit]
            for i in range(count):
                digit = <uint8_t>(source[i] >> shift)
                target[places[digit]] = source[i]
                places[digit] += 1
            source, target = target, source
    if source != ids:
        memcpy(ids, source, count * sizeof(id_type))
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
