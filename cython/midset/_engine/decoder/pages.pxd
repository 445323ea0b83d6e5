from libc.stdint cimport uint64_t

from midset._engine.decoder.column cimport block_start
from midset._engine.decoder.record cimport Record
from midset._engine.shapes cimport Array


cdef struct Page:
    # Some consecutive blocks, decoded to pieces so that both layouts look alike. A piece is a run,
    # or a single member of the plain layout. Piece j, for `begin` <= j < `end`, starts with the
    # member firsts[j] and has the ranks from ranks[j] up to ranks[j + 1].
    uint64_t* firsts
    uint64_t* ranks
    uint64_t begin
    uint64_t end
    uint64_t room


cdef struct Found:
    uint64_t rank  # the members below the value that was sought
    uint64_t member  # the member of that rank, if there is one


cdef inline Page no_page() noexcept nogil:
    return Page(NULL, NULL, 0, 0, 0)


cdef int read_page(const Record* record, uint64_t k, uint64_t blocks, Page* page) except -1 nogil
cdef void free_page(Page* page) noexcept nogil
cdef int read_members(
    const Record* record, uint64_t start, uint64_t stop, Array out
) except -1 nogil
cdef int read_members_heeding(
    const Record* record, uint64_t start, uint64_t stop, Array out
) except -1 nogil
cdef uint64_t block_of_rank(const Record* record, uint64_t rank, uint64_t low) noexcept nogil
cdef uint64_t block_below(const Record* record, uint64_t value, uint64_t low) noexcept nogil


cdef inline uint64_t first_rank(const Record* record, uint64_t k) noexcept nogil:
    """The rank of the first member of block k, for 0 < k < record.pages."""
    cdef uint64_t start = block_start(&record.starts, k) if record.runs else 0
    return start + (k << record.shift) - record.skip


cdef inline uint64_t first_member(const Record* record, uint64_t k) noexcept nogil:
    """The first member of block k, for 0 < k < record.pages."""
    cdef uint64_t height = block_start(&record.heights, k)
    if record.runs:
        height += k << record.shift
    return height + record.slope * first_rank(record, k)


cdef inline uint64_t last_member(const Page* page, uint64_t j, uint64_t slope) noexcept nogil:
    return page.firsts[j] + slope * (page.ranks[j + 1] - page.ranks[j] - 1)


cdef inline uint64_t piece_of_rank(const Page* page, uint64_t rank) noexcept nogil:
    cdef uint64_t low = page.begin, size = page.end - page.begin, half
    while size > 1:
        half = size >> 1
        low += half if page.ranks[low + half] <= rank else 0
        size -= half
    return low


cdef inline uint64_t piece_reaching(
    const Page* page, uint64_t value, uint64_t slope, uint64_t low, uint64_t end
) noexcept nogil:
    """The first piece from `low` that has a member of `value` or more, or else `end`."""
    cdef uint64_t size = end - low, half
    while size > 1:
        half = size >> 1
        low += half if page.firsts[low + half] < value else 0
        size -= half
    return low + (last_member(page, low, slope) < value)
