# The blocks that this thread decoded lately, so that a query near an earlier one is only a search.
#
# Each thread has about 140 KB of its own, so nothing is locked. A block is known by its record's
# serial number, which never recurs, so nothing has to be forgotten when a set is closed. Decoding
# a whole block costs about twice a single answer, so one is kept only when it is asked for again,
# or follows the one that was used last.

from libc.stdint cimport UINT64_MAX, uint64_t

from midset._engine.decoder.pages cimport Page, first_member, read_page
from midset._engine.decoder.record cimport Record


cdef extern from * nogil:
    """
    #if defined(_MSC_VER)
    #define MIDSET_PER_THREAD __declspec(thread)
    #else
    #define MIDSET_PER_THREAD __thread
    #endif
    enum { SLOTS = 64, SLOT_SHIFT = 7, SLOT_ROOM = (1 << SLOT_SHIFT) + 2, SETS_AT_HAND = 8 };
    static MIDSET_PER_THREAD uint64_t recent_words[SETS_AT_HAND + SLOTS * (16 + 2 * SLOT_ROOM)];
    """
    enum:
        SLOTS
        SLOT_SHIFT  # a longer block takes the room of several slots
        SLOT_ROOM  # the last block of a record has one piece more, and the ranks have one more yet
        SETS_AT_HAND
    uint64_t* recent_words  # room for a Recent


cdef struct Slot:
    # At most 16 words.
    uint64_t serial  # 0 if it is empty
    uint64_t block
    uint64_t start  # its first member
    uint64_t stop  # that of the next block
    uint64_t finger  # the piece that gave the last answer
    uint64_t slots  # those whose room it takes
    uint64_t asked_serial  # the block that last missed this slot
    uint64_t asked_block
    Page page


cdef struct Recent:
    uint64_t latest[SETS_AT_HAND]  # the slot that a set used last, by its serial number
    Slot slots[SLOTS]
    uint64_t room[SLOTS][2][SLOT_ROOM]


cdef inline Recent* own_recent() noexcept nogil:
    return <Recent*>recent_words


cdef inline Slot* latest_slot(Recent* recent, const Record* record) noexcept nogil:
    """The block of this record that was used last, or NULL."""
    cdef Slot* slot = recent.slots + recent.latest[record.serial % SETS_AT_HAND]
    return slot if slot.serial == record.serial and record.serial else NULL


cdef inline int find_slot(
    Recent* recent, const Record* record, uint64_t k, Slot** found
) except -1 nogil:
    """Set `found` to block k, decoded, or to NULL if that is not worth while yet."""
    cdef uint64_t longer = max(record.shift, <uint64_t>SLOT_SHIFT) - SLOT_SHIFT
    cdef uint64_t place = ((record.serial * 0x9E3779B97F4A7C15U >> 58) + k << longer) % SLOTS
    cdef Slot* slot = recent.slots + place
    cdef Slot* latest = latest_slot(recent, record)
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
        _decode(slot, record, k, &recent.room[place][0][0])
    recent.latest[record.serial % SETS_AT_HAND], found[0] = place, slot
    return 0


cdef inline void _vacate(Recent* recent, uint64_t place, uint64_t slots) noexcept nogil:
    """Empty the slots whose room overlaps these. A block starts at a multiple of its length."""
    cdef uint64_t size = 2 * slots, i
    for i in range(place, place + slots):
        recent.slots[i].serial = 0
    while size <= SLOTS:
        if recent.slots[place & (0 - size)].slots >= size:
            recent.slots[place & (0 - size)].serial = 0
        size *= 2
    recent.slots[place].slots = slots


cdef inline int _decode(
    Slot* slot, const Record* record, uint64_t k, uint64_t* room
) except -1 nogil:
    cdef uint64_t size = slot.slots * SLOT_ROOM
    slot.page = Page(room, room + size, 0, 0, size)  # any block fits, so the page never grows
    read_page(record, k, 1, &slot.page)
    slot.start = slot.page.firsts[slot.page.begin]
    slot.stop = first_member(record, k + 1) if k + 1 < record.pages else UINT64_MAX
    slot.block, slot.finger, slot.asked_serial = k, slot.page.begin, 0
    slot.serial = record.serial
    return 0
