"""Finds the blocks of an open record that hold a rank or a value, and decodes them to members."""

from libc.stdlib cimport free

from midset._codec.bits cimport require
from midset._codec.interrupts cimport heed_interrupts
from midset._engine.decoder.column cimport block_starts, read_values
from midset._engine.kernel.dispatch cimport kernel
from midset._engine.kernel.search cimport last_below
from midset._engine.memory cimport resize_words
from midset._engine.shapes cimport GROUP, Destination, array_from


cdef enum:
    AT_A_TIME = 1 << 22  # the members that are decoded between two looks for Ctrl-C


cdef uint64_t block_of_rank(const Record* record, uint64_t rank, uint64_t low) noexcept nogil:
    """The block, from `low` on, that holds the member of this rank."""
    cdef uint64_t size = record.pages - low, half
    if not record.runs:
        return min((rank + record.skip) >> record.shift, record.pages - 1)
    while size > 1:
        half = size >> 1
        low += half if first_rank(record, low + half) <= rank else 0
        size -= half
    return low


cdef uint64_t block_below(const Record* record, uint64_t value, uint64_t low) noexcept nogil:
    """The last block that starts below `value`, or `low` if none after it does."""
    cdef uint64_t size = record.pages - low, half
    # A member is its height plus slope * rank, and block k starts at the rank (k << shift) - skip.
    cdef uint64_t base = 0 - record.slope * record.skip, rise = record.slope << record.shift
    if not record.runs:
        return last_below(block_starts(&record.heights, base, rise), low, size, value)
    while size > 1:
        half = size >> 1
        low += half if first_member(record, low + half) < value else 0
        size -= half
    return low


cdef int read_page(const Record* record, uint64_t k, uint64_t blocks, Page* page) except -1 nogil:
    """Decode some blocks from block k into a page that starts zeroed. It gets a piece or more."""
    cdef uint64_t start = k << record.shift, stop = (k + blocks) << record.shift, count, j
    require(k + blocks <= record.pages)
    if record.runs:
        stop = min(stop, record.runs)
    else:
        start = max(start, record.skip)
        stop = stop if k + blocks < record.pages else record.count + record.skip
    count = stop - start
    if page.room <= count:
        page.firsts = resize_words(page.firsts, 2 * (count + 1))
        page.ranks, page.room = page.firsts + count + 1, count + 1
    page.begin, page.end = 0, count
    if record.runs:
        return _read_runs(record, start, stop, page)
    for j in range(count + 1):
        page.ranks[j] = start - record.skip + j
    return read_members(record, page.ranks[0], page.ranks[count], Array(page.firsts, True))


cdef int _read_runs(
    const Record* record, uint64_t start, uint64_t stop, Page* page
) except -1 nogil:
    cdef uint64_t count = stop - start, j
    cdef uint64_t* firsts = page.firsts
    cdef uint64_t* ranks = page.ranks
    read_values(&record.heights, Destination(Array(firsts, True), start, stop, 1, 0))
    read_values(
        &record.starts, Destination(Array(ranks, True), start, stop + 1, 1, 0 - record.skip)
    )
    # The universe's ends are no members: cut them off, and their runs if nothing else is in them.
    if start == 0:
        ranks[0] = 0
    ranks[count] = min(ranks[count], record.count)
    page.begin += ranks[0] == ranks[1]
    page.end -= ranks[count - 1] == ranks[count]
    for j in range(count if record.slope else 0):
        firsts[j] += ranks[j]
    return 0


cdef void free_page(Page* page) noexcept nogil:
    free(page.firsts)
    page[0] = no_page()


cdef int read_members(
    const Record* record, uint64_t start, uint64_t stop, Array out
) except -1 nogil:
    """Decode the members whose ranks are in [start, stop), a range within the record."""
    cdef Page page = no_page()
    cdef uint64_t skip = record.skip, slope = record.slope, k, last, blocks
    if start >= stop:
        return 0
    require(stop <= record.count)
    if not record.runs:
        return read_values(
            &record.heights, Destination(out, start + skip, stop + skip, slope, 0 - slope * skip)
        )
    k, last = block_of_rank(record, start, 0), block_of_rank(record, stop - 1, 0)
    try:
        while k <= last:
            blocks = min(last + 1 - k, <uint64_t>GROUP)
            read_page(record, k, blocks, &page)
            _write_out(&page, start, stop, slope, out)
            k += blocks
    finally:
        free_page(&page)
    return 0


cdef int read_members_heeding(
    const Record* record, uint64_t start, uint64_t stop, Array out
) except -1 nogil:
    """The same, but Ctrl-C can stop it."""
    while start + AT_A_TIME < stop:
        read_members(record, start, start + AT_A_TIME, out)
        start, out = start + AT_A_TIME, array_from(out, AT_A_TIME)
        heed_interrupts(AT_A_TIME)
    return read_members(record, start, stop, out)


cdef void _write_out(
    Page* page, uint64_t start, uint64_t stop, uint64_t slope, Array out
) noexcept nogil:
    """Put out the page's members of the ranks in [start, stop). Its end pieces are cut to fit."""
    cdef uint64_t begin = piece_of_rank(page, start), end = piece_of_rank(page, stop - 1) + 1
    cdef uint64_t rank = max(page.ranks[begin], start)
    page.firsts[begin] += slope * (rank - page.ranks[begin])
    page.ranks[begin], page.ranks[end] = rank, min(page.ranks[end], stop)
    kernel.fill_runs(
        page.firsts + begin, page.ranks + begin, end - begin, slope, array_from(out, rank - start)
    )
