# The blocks that this thread decoded lately, so that a query near an earlier one is only a search.
#
# Each thread has about 140 KB of its own, so nothing is locked. A block is known by its record's
# serial number, which never recurs, so nothing has to be forgotten when a set is closed. Decoding
# a whole block costs about twice a single answer, so one is kept only when it is asked for again,
# or follows the one that was used last.

from libc.stdint cimport UINT64_MAX, uint64_t

from midset._codec.bits cimport require
from midset._codec.interrupts cimport point_at_own
from midset._engine.decoder.pages cimport Page, first_member, read_page
from midset._engine.decoder.record cimport Record


cdef enum:
    SLOT_BITS = 6
    SLOTS = 1 << SLOT_BITS
    SLOT_SHIFT = 7  # a longer block takes the room of several slots
    # The last block of a record has one piece more, and the ranks have one more yet.
    SLOT_ROOM = (1 << SLOT_SHIFT) + 2
    SETS_AT_HAND = 8


cdef struct KeptBlock:
    # What one slot holds.
    uint64_t serial  # 0 if it is empty
    uint64_t block
    uint64_t start  # its first member
    uint64_t stop  # that of the next block
    uint64_t finger  # the piece that gave the last answer
    uint64_t slots  # those whose room it takes
    uint64_t asked_serial  # the block that last missed this slot
    uint64_t asked_block
    Page page


cdef struct RecentBlocks:
    uint64_t latest[SETS_AT_HAND]  # the slot that a set used last, by its serial number
    KeptBlock slots[SLOTS]
    uint64_t room[SLOTS][2][SLOT_ROOM]


cdef inline RecentBlocks* own_recent() noexcept nogil:
    cdef RecentBlocks* recent = NULL
    point_at_own(recent)
    return recent


cdef inline KeptBlock* latest_slot(RecentBlocks* recent, const Record* record) noexcept nogil:
    """The block of this record that was used last, or NULL."""
    cdef KeptBlock* slot = recent.slots + recent.latest[record.serial % SETS_AT_HAND]
    return slot if slot.serial == record.serial and record.serial else NULL


cdef inline uint64_t _first_slot(const Record* record) noexcept nogil:
    """Fibonacci hashing, which keeps sets with neighbouring serial numbers far apart."""
    return record.serial * 0x9E3779B97F4A7C15U >> (64 - SLOT_BITS)


cdef inline int find_slot(
    RecentBlocks* recent, const Record* record, uint64_t k, KeptBlock** found
) except -1 nogil:
    """Set `found` to block k, decoded, or to NULL if that is not worth while yet."""
    cdef uint64_t longer = max(record.shift, <uint64_t>SLOT_SHIFT) - SLOT_SHIFT
    cdef uint64_t place = ((_first_slot(record) + k) << longer) % SLOTS
    cdef KeptBlock* slot = recent.slots + place
    cdef KeptBlock* latest = latest_slot(recent, record)
    found[0] = NULL
    if record.serial == 0:
        return 0
    if slot.serial != record.serial or slot.block != k:
        if not (latest and latest.block + 1 == k) and (
            slot.asked_serial != record.serial or slot.asked_block != k
        ):
            slot.asked_serial, slot.asked_block = record.serial, k
            return 0
        _vacate(recent, place, <uint64_t>1 << longer)
        _keep_block(slot, record, k, &recent.room[place][0][0])
    recent.latest[record.serial % SETS_AT_HAND], found[0] = place, slot
    return 0


cdef inline void _vacate(RecentBlocks* recent, uint64_t place, uint64_t slots) noexcept nogil:
    """Empty the slots whose room overlaps these. A block starts at a multiple of its length."""
    cdef uint64_t size = 2 * slots, i
    cdef KeptBlock* around
    require(place + slots <= SLOTS)
    for i in range(place, place + slots):
        recent.slots[i].serial = 0
    while size <= SLOTS:
        around = recent.slots + place // size * size  # where a block of this size would start
        if around.slots >= size:
            around.serial = 0
        size *= 2
    recent.slots[place].slots = slots


cdef inline int _keep_block(
    KeptBlock* slot, const Record* record, uint64_t k, uint64_t* room
) except -1 nogil:
    cdef uint64_t size = slot.slots * SLOT_ROOM
    slot.page = Page(room, room + size, 0, 0, size)  # any block fits, so the page never grows
    read_page(record, k, 1, &slot.page)
    slot.start = slot.page.firsts[slot.page.begin]
    slot.stop = first_member(record, k + 1) if k + 1 < record.pages else UINT64_MAX
    slot.block, slot.finger, slot.asked_serial = k, slot.page.begin, 0
    slot.serial = record.serial
    return 0
