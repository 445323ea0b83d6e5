# Lists of pieces: reading, searching and cutting them, and the memory that they are written to.

from libc.stdint cimport uint32_t, uint64_t, uint8_t
from libc.stdlib cimport free
from libc.string cimport memmove, memset

from midset._codec.bits cimport require
from midset._engine.memory cimport resize_words
from midset._engine.shapes cimport SPARE, Array, Bitmap, Pieces, item, member, set_item


cdef struct Buffer:
    # Memory that grows as it is asked for, and keeps its contents. All zeros is an empty one.
    uint64_t* words
    uint64_t size


cdef struct Workspace:
    # What one operation writes to. Its result lasts until the next.
    Buffer result
    Buffer bitmap
    Buffer lists
    Buffer between[2]  # the steps of one operation
    Buffer kept[2]  # earlier results that are still needed


cdef inline void free_buffer(Buffer* buffer) noexcept nogil:
    if buffer.words:  # most are never used, and asking is quicker than the call
        free(buffer.words)
        buffer[0] = Buffer(NULL, 0)


cdef inline void free_workspace(Workspace* space) noexcept nogil:
    cdef int i
    free_buffer(&space.result)
    free_buffer(&space.bitmap)
    free_buffer(&space.lists)
    for i in range(2):
        free_buffer(&space.between[i])
        free_buffer(&space.kept[i])


cdef inline uint64_t item_bytes(uint64_t items, bint wide) noexcept nogil:
    return items << (3 if wide else 2)


cdef inline uint8_t* reserve(Buffer* buffer, uint64_t size) except NULL nogil:
    """Room for `size` bytes, and at least one."""
    if size // 8 >= buffer.size:
        size = max(size // 8 + 1, 2 * buffer.size)
        buffer.words = resize_words(buffer.words, size)
        buffer.size = size
    return <uint8_t*>buffer.words


cdef inline int lay_out(
    Pieces* out, Buffer* buffer, uint64_t room, bint wide, bint single
) except -1 nogil:
    """Make `out` an empty list with room for so many pieces, or for so many `single` members."""
    cdef uint64_t size = item_bytes(room + SPARE, wide)
    cdef uint8_t* items = reserve(buffer, size if single else 2 * size)
    out[0] = Pieces(items, items + (0 if single else size), 0, wide)
    return 0


cdef inline int clear_bitmap(
    Bitmap* bitmap, Buffer* buffer, uint64_t first, uint64_t last
) except -1 nogil:
    bitmap.start, bitmap.size = first & ~<uint64_t>63, (last >> 6) - (first >> 6) + 1
    bitmap.words = <uint64_t*>reserve(buffer, 8 * (bitmap.size + SPARE))
    memset(bitmap.words, 0, 8 * (bitmap.size + SPARE))
    return 0


cdef inline bint is_single(Pieces pieces) noexcept nogil:
    return pieces.firsts == pieces.lasts


cdef inline uint64_t first_of(Pieces pieces, uint64_t j) noexcept nogil:
    return item(Array(pieces.firsts, pieces.wide), j)


cdef inline uint64_t last_of(Pieces pieces, uint64_t j) noexcept nogil:
    return item(Array(pieces.lasts, pieces.wide), j)


cdef inline uint64_t end_of(Pieces pieces) noexcept nogil:
    """The last member of all."""
    require(pieces.count != 0)
    return last_of(pieces, pieces.count - 1)


cdef inline void set_first(Pieces pieces, uint64_t j, uint64_t value) noexcept nogil:
    set_item(Array(pieces.firsts, pieces.wide), j, value)


cdef inline void set_last(Pieces pieces, uint64_t j, uint64_t value) noexcept nogil:
    set_item(Array(pieces.lasts, pieces.wide), j, value)


cdef inline Pieces part_of(Pieces pieces, uint64_t start, uint64_t stop) noexcept nogil:
    require(start <= stop)
    cdef uint64_t skip = item_bytes(start, pieces.wide)
    return Pieces(
        <uint8_t*>pieces.firsts + skip, <uint8_t*>pieces.lasts + skip, stop - start, pieces.wide
    )


cdef inline void append_pieces(Pieces* out, Pieces pieces) noexcept nogil:
    """They may overlap `out`, if they lie further on in its arrays."""
    cdef Pieces end = part_of(out[0], out.count, out.count)
    memmove(end.firsts, pieces.firsts, item_bytes(pieces.count, pieces.wide))
    if not is_single(end):
        memmove(end.lasts, pieces.lasts, item_bytes(pieces.count, pieces.wide))
    out.count += pieces.count


cdef inline uint64_t _search(
    const member* items, uint64_t low, uint64_t count, uint64_t value
) noexcept nogil:
    """The first item from `low` that is `value` or more, in time by how far away it is."""
    cdef uint64_t size = 16, half
    if low == count or items[low] >= value:
        return low
    while low + size < count and items[low + size] < value:
        low, size = low + size, 2 * size
    size = min(size, count - low)
    while size > 1:
        half = size >> 1
        low += half if items[low + half] < value else 0
        size -= half
    return low + 1


cdef inline uint64_t reaching(Pieces pieces, uint64_t value, uint64_t low) noexcept nogil:
    """The first piece from `low` that has a member of `value` or more, or else the count."""
    if pieces.wide:
        return _search(<const uint64_t*>pieces.lasts, low, pieces.count, value)
    return _search(<const uint32_t*>pieces.lasts, low, pieces.count, value)


cdef inline Pieces up_to(Pieces pieces, uint64_t value) noexcept nogil:
    """Those that have a member of `value` or less. The last may go on past it."""
    if pieces.count and end_of(pieces) > value:
        pieces.count = reaching(pieces, value, 0)
        pieces.count += first_of(pieces, pieces.count) <= value
    return pieces


cdef inline void drop_below(Pieces* pieces, uint64_t value) noexcept nogil:
    pieces[0] = part_of(pieces[0], reaching(pieces[0], value, 0), pieces.count)
    if pieces.count and first_of(pieces[0], 0) < value:
        set_first(pieces[0], 0, value)


cdef inline void drop_through(Pieces* pieces, uint64_t value) noexcept nogil:
    if pieces.count and end_of(pieces[0]) > value:
        drop_below(pieces, value + 1)
    else:
        pieces.count = 0


cdef inline uint64_t count_members(Pieces pieces) noexcept nogil:
    """Past 2**63 it is only sure to be that or more, as 2**64 would not fit."""
    cdef uint64_t more = 0, j
    for j in range(0 if is_single(pieces) else pieces.count):
        more += last_of(pieces, j) - first_of(pieces, j)
    return pieces.count + min(more, <uint64_t>1 << 63)


cdef inline void write_members(Pieces pieces, member origin, member* out) noexcept nogil:
    """Write out every member, with `origin` added. It touches up to SPARE items more."""
    cdef uint64_t j, i, first
    cdef member value
    cdef member* end
    if is_single(pieces):
        for j in range(pieces.count):
            out[j] = origin + <member>first_of(pieces, j)
        return
    for j in range(pieces.count):
        first = first_of(pieces, j)
        value, end = origin + <member>first, out + (last_of(pieces, j) - first + 1)
        while out < end:
            for i in range(SPARE):
                out[i] = value + <member>i
            value, out = value + <member>SPARE, out + <int>SPARE
        out = end
