"""The questions that all single queries come down to. Each decodes one block at most.

It is a search alone if the thread has that block decoded (`recent.pxd`). Otherwise decoding stops
at the codeword that gives the answer (`partial.pxd`).
"""

from midset._codec.bits cimport require
from midset._engine.decoder.column cimport block_starts
from midset._engine.decoder.pages cimport (
    Page, block_below, block_of_rank, last_member, piece_of_rank, piece_reaching,
)
from midset._engine.kernel.search cimport Ladder, last_below
from midset._engine.query.partial cimport locate_among_members, locate_among_runs, select_in_block
from midset._engine.query.recent cimport (
    KeptBlock, RecentBlocks, find_slot, latest_slot, own_recent,
)
from midset._engine.shapes cimport Array


cdef inline bint _suits_a_slot(const Record* record) noexcept nogil:
    """Otherwise its directory holds all its members, and is as quick to search."""
    return record.heights.blocks or record.runs


cdef int select(const Record* record, uint64_t rank, uint64_t* member) except -1 nogil:
    """The member of a rank that is below the count."""
    cdef RecentBlocks* recent = own_recent()
    cdef KeptBlock* slot = latest_slot(recent, record)
    cdef uint64_t k = 0, j
    require(rank < record.count)
    if not (slot and slot.page.ranks[slot.page.begin] <= rank < slot.page.ranks[slot.page.end]):
        k, slot = block_of_rank(record, rank, 0), NULL
        if _suits_a_slot(record):
            find_slot(recent, record, k, &slot)
    if not slot:
        member[0] = select_in_block(record, k, rank)
        return 0
    cdef const Page* page = &slot.page
    j = slot.finger
    if not record.runs:
        j = rank - page.ranks[0]
    elif not page.ranks[j] <= rank < page.ranks[j + 1]:
        slot.finger = j = piece_of_rank(page, rank)
    member[0] = page.firsts[j] + record.slope * (rank - page.ranks[j])
    return 0


cdef int locate(const Record* record, uint64_t value, Found* found) except -1 nogil:
    """The first member that is `value` or more."""
    cdef RecentBlocks* recent = own_recent()
    cdef KeptBlock* slot = latest_slot(recent, record)
    cdef uint64_t k
    if slot and slot.start < value <= slot.stop:
        found[0] = _locate_in_slot(slot, value, record.slope)
    elif record.count == 0 or value > record.largest:
        found[0] = Found(record.count, 0)
    elif not record.skip and value <= record.heights.low:
        found[0] = Found(0, record.heights.low)
    elif value == 0:
        found.rank = 0
        select(record, 0, &found.member)
    else:
        k, slot = block_below(record, value, 0), NULL
        if _suits_a_slot(record):
            find_slot(recent, record, k, &slot)
        if slot:
            found[0] = _locate_in_slot(slot, value, record.slope)
        elif record.runs:
            found[0] = locate_among_runs(record, k, value, record.slope)
        else:
            found[0] = locate_among_members(record, k, value, record.slope)
    return 0


cdef inline Found _locate_in_slot(KeptBlock* slot, uint64_t value, uint64_t slope) noexcept nogil:
    cdef const Page* page = &slot.page
    cdef uint64_t j = slot.finger
    # In a scan, the answer is in the piece that gave the last one, or in the next.
    cdef bint near = page.firsts[j] < value
    j += last_member(page, j, slope) < value
    if not (near & (j == page.end or last_member(page, j, slope) >= value)):
        j = piece_reaching(page, value, slope, page.begin, page.end)
    if j == page.end:
        return Found(page.ranks[j], slot.stop)
    slot.finger, value = j, max(value, page.firsts[j])
    return Found(page.ranks[j] + value - page.firsts[j], value)


cdef uint64_t rank_of_height(const Record* record, uint64_t height) except? -1 nogil:
    """The number of members whose height is below this one."""
    # The column of a run's heights holds each less the run's number.
    cdef uint64_t rise = <uint64_t>(record.runs != 0) << record.shift, k
    cdef KeptBlock* slot = NULL
    if record.count == 0 or height <= record.heights.low:
        return 0
    if height > record.largest - record.slope * (record.count - 1):
        return record.count
    k = last_below(block_starts(&record.heights, 0, rise), 0, record.pages, height)
    if _suits_a_slot(record):
        find_slot(own_recent(), record, k, &slot)
    if slot:
        return _rank_of_height_in(&slot.page, height, record.slope, record.runs)
    if record.runs:
        return locate_among_runs(record, k, height, 0).rank
    return locate_among_members(record, k, height, 0).rank


cdef inline uint64_t _rank_of_height_in(
    const Page* page, uint64_t height, uint64_t slope, bint has_runs
) noexcept nogil:
    cdef uint64_t j = page.begin, size = page.end - page.begin, probe
    # In the plain layout, the height of piece j is its member less slope * (ranks[0] + j).
    cdef Ladder members = Ladder(Array(page.firsts, True), 0, 0 - slope * page.ranks[0], 0 - slope)
    if not has_runs:
        j = last_below(members, 0, size, height)
        return page.ranks[0] + j + (members.base + page.firsts[j] - slope * j < height)
    while size > 1:
        probe = j + (size >> 1)
        j = probe if page.firsts[probe] - slope * page.ranks[probe] < height else j
        size -= size >> 1
    return page.ranks[j + (page.firsts[j] - slope * page.ranks[j] < height)]
