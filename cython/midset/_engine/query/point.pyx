"""The two questions that all single queries come down to. Each decodes one block at most.

In the plain layout they stop partway through it, at the codeword that gives the answer.
"""

from midset._codec.bits cimport Reader, bit_length
from midset._engine.decoder.pages cimport (
    Page, block_below, block_of_rank, first_member, free_page, piece_reaching, read_members,
    read_page,
)
from midset._engine.kernel.dispatch cimport kernel
from midset._engine.kernel.table cimport LONGEST_BLOCK, Array, Column, Subset, start_block


cdef int select(const Record* record, uint64_t rank, uint64_t* member) except -1 nogil:
    """The member of a rank that is below the count."""
    cdef const Column* column = &record.heights
    if record.runs or not column.blocks:
        return read_members(record, rank, rank + 1, Array(member, True))
    cdef uint64_t values[LONGEST_BLOCK + 1]
    cdef uint64_t k = block_of_rank(record, rank, 0), level
    cdef uint64_t i = rank + record.skip - (k << record.shift)
    cdef Reader reader
    cdef Subset block = start_block(column, k, values, &reader)
    if 0 < i < block.steps:
        level = bit_length(i & (0 - i)) - 1
        kernel.read_subset(&reader, block, &column.model, level + 1)
        kernel.read_level(&reader, block, &column.model, level, i)
    member[0] = column.low + values[i] + record.slope * rank
    return 0


cdef int locate(const Record* record, uint64_t value, Found* found) except -1 nogil:
    """The first member that is `value` or more."""
    if record.count == 0 or value > record.largest:
        found[0] = Found(record.count, 0)
    elif not record.skip and value <= record.heights.low:
        found[0] = Found(0, record.heights.low)
    elif record.runs or not record.heights.blocks:
        _locate_in_page(record, block_below(record, value, 0), value, found)
    else:
        _locate_in_block(record, block_below(record, value, 0), value, found)
    return 0


cdef void _locate_in_block(
    const Record* record, uint64_t k, uint64_t value, Found* found
) noexcept nogil:
    # The block starts below the value and does not end below it, so only its inside is compared.
    cdef const Column* column = &record.heights
    cdef uint64_t values[LONGEST_BLOCK + 1]
    cdef Reader reader
    cdef Subset block = start_block(column, k, values, &reader)
    cdef uint64_t rank = (k << record.shift) - record.skip, slope = record.slope
    cdef uint64_t base = column.low + slope * rank
    cdef uint64_t i = 0, size = (block.steps + 1) >> 1, half, probe
    kernel.read_subset(&reader, block, &column.model, 1)
    while size > 1:
        half = size >> 1
        probe = i + 2 * half
        i = probe if base + values[probe] + slope * probe < value else i
        size -= half
    i += 1
    if i < block.steps:
        kernel.read_level(&reader, block, &column.model, 0, i)
        i += base + values[i] + slope * i < value
    found[0] = Found(rank + i, base + values[i] + slope * i)


cdef int _locate_in_page(
    const Record* record, uint64_t k, uint64_t value, Found* found
) except -1 nogil:
    cdef Page page = Page(NULL, NULL, 0, 0, 0)
    cdef uint64_t j
    try:
        read_page(record, k, 1, &page)
        j = piece_reaching(&page, value, record.slope, page.begin, page.end)
        found[0] = Found(page.ranks[j], 0)
        if j < page.end:
            found.member = max(page.firsts[j], value)
            found.rank += found.member - page.firsts[j]
        elif k + 1 < record.pages:
            found.member = first_member(record, k + 1)
    finally:
        free_page(&page)
    return 0
