# Gives the members of a set other ids, and sorts them again.

from libc.stdint cimport uint32_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

from midset._engine.memory cimport new_words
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
    cdef id_type unsorted[FEW]
    cdef id_type rank
    cdef uint64_t i, j
    for i in range(count):
        unsorted[i] = <id_type>new_ids[ids[i]]
    for i in range(count):
        rank = 0
        for j in range(count):
            rank += unsorted[j] < unsorted[i]
        ids[rank] = unsorted[i]


cdef inline int _sort_many(id_type* ids, uint64_t count, const uint64_t* new_ids) except -1 nogil:
    cdef uint64_t* spare = new_words(count * sizeof(id_type) // 8)
    cdef id_type* source = ids
    cdef id_type* target = <id_type*>spare
    cdef uint64_t places[256]
    cdef uint64_t i, byte, digit, total, differing = 0
    for i in range(count):
        ids[i] = <id_type>new_ids[ids[i]]
        differing |= ids[i] ^ ids[0]
    for byte in range(sizeof(id_type)):
        if differing >> 8 * byte & 255:
            memset(places, 0, sizeof(places))
            for i in range(count):
                places[source[i] >> 8 * byte & 255] += 1
            total = 0
            for digit in range(256):
                places[digit], total = total, total + places[digit]
            for i in range(count):
                digit = source[i] >> 8 * byte & 255
                target[places[digit]] = source[i]
                places[digit] += 1
            source, target = target, source
    if source != ids:
        memcpy(ids, source, count * sizeof(id_type))
    free(spare)
    return 0


cdef inline int renumber(Array ids, uint64_t count, const uint64_t* new_ids) except -1 nogil:
    """Replace each id x with new_ids[x]. Those are distinct, and fit the array."""
    if count > FEW and ids.wide:
        _sort_many(<uint64_t*>ids.items, count, new_ids)
    elif count > FEW:
        _sort_many(<uint32_t*>ids.items, count, new_ids)
    elif ids.wide:
        _sort_few(<uint64_t*>ids.items, count, new_ids)
    else:
        _sort_few(<uint32_t*>ids.items, count, new_ids)
    return 0
