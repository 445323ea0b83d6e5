"""Sets within a checked body, of which only the directory is read until a block is needed."""

from libc.stdlib cimport free

from midset._codec.bits cimport Reader, bit_length, require
from midset._codec.views cimport data_of
from midset._engine.atomics cimport load_pointer, publish_pointer
from midset._engine.decoder.column cimport close_column, open_column
from midset._engine.decoder.pages cimport (
    Found, block_below, block_of_rank, first_rank, read_members,
)
from midset._engine.decoder.record cimport ColumnOpener, close_record, open_record_by
from midset._engine.fields cimport Framing, damaged
from midset._engine.kernel.search cimport Ladder, last_below
from midset._engine.memory cimport allocate_zeros, new_words
from midset._engine.query.point cimport locate
from midset._engine.regions.body cimport Lease, bytes_for, end_lease, reader_in, renew_lease
from midset._engine.rules cimport Model
from midset._engine.shapes cimport Column, item

import numpy as np

from midset._format import constants
from midset._format.errors import CorruptDataError
from midset._format.frame import embedded_frame


cdef enum:
    MOST_FIELD_BYTES = 64  # of all that a record has before its first column
    PIECES_SHIFT = 9
    PIECES = 1 << PIECES_SHIFT  # in a block of a partition

assert PIECES_SHIFT == constants.EMBEDDED_SHIFT


cdef struct LazyOpening:
    const Regions* regions
    Lease lease


cdef int _open_directory(
    void* context, Column* column, Reader* reader, uint64_t low, uint64_t high, uint64_t steps,
    uint64_t shift, const Model* shared,
) except -1 with gil:
    """Only decoding a directory tells how long it is. So guess, and try again with more bytes."""
    cdef LazyOpening* opening = <LazyOpening*>context
    cdef Lease* lease = &opening.lease
    cdef uint64_t start = reader.position, last = bytes_for(reader.end)
    cdef uint64_t blocks = (steps >> shift) + 1
    cdef uint64_t size = min(blocks, last) * (bit_length((high - low) // blocks) + 8) // 8
    while True:
        renew_lease(lease, opening.regions, start >> 3, min((start >> 3) + size, last), 0)
        reader[0] = reader_in(lease, start, reader.end)
        try:
            open_column(column, reader, low, high, steps, shift, shared)
            if (column.area.position if column.blocks else reader.position) <= 8 * lease.stop:
                column.area.data = NULL
                return 0
        except CorruptDataError:
            if lease.stop >= last:
                raise
        close_column(column)
        size = (lease.stop - (start >> 3)) * 5 // 4 + 1


cdef int _lease_blocks(
    Column* column, Lease* lease, const Regions* regions, uint64_t first, uint64_t after
) except -1 nogil:
    """Point a copy of a column to the bytes of those of these blocks that it has."""
    after = min(after, column.blocks)
    if first >= after:
        return 0
    cdef uint64_t start = column.area.position + item(column.offsets, first)
    cdef uint64_t stop = column.area.position + item(column.offsets, after)
    renew_lease(lease, regions, start >> 3, bytes_for(stop), 0)
    cdef Reader reader = reader_in(lease, start, stop)
    column.area.data, column.area.size = reader.data, reader.size
    return 0


cdef struct LeasedRecord:
    # A copy of a record, in which some blocks can be read.
    Record record
    Lease heights
    Lease starts


cdef int _lease_record(
    LeasedRecord* leased, const LazyRecord* lazy, uint64_t first, uint64_t after
) except -1 nogil:
    """Give it back even if this fails."""
    leased.record = lazy.record
    leased.heights = leased.starts = Lease(NULL, 0, 0, NULL)
    _lease_blocks(&leased.record.heights, &leased.heights, lazy.regions, first, after)
    return _lease_blocks(&leased.record.starts, &leased.starts, lazy.regions, first, after)


cdef void _give_back(LeasedRecord* leased) noexcept nogil:
    end_lease(&leased.heights)
    end_lease(&leased.starts)


cdef int read_lazily(
    const LazyRecord* lazy, uint64_t start, uint64_t stop, Array out
) except -1 nogil:
    """Decode the members whose ranks are in [start, stop)."""
    cdef const Record* record = &lazy.record
    cdef LeasedRecord leased
    require(stop <= record.count)
    if start >= stop:
        return 0
    cdef uint64_t first = block_of_rank(record, start, 0)
    try:
        _lease_record(&leased, lazy, first, block_of_rank(record, stop - 1, first) + 1)
        return read_members(&leased.record, start, stop, out)
    finally:
        _give_back(&leased)


cdef class LazySet:
    """A record of `count` members that starts at bit `start`, and has ended by bit `stop`.

    `end` is the bit at which it does. Threads can share it.
    """

    def __init__(
        self, CheckedBody body not None, uint64_t start, uint64_t stop, uint64_t count,
        Framing framing not None,
    ):
        cdef LazyOpening opening = LazyOpening(&body.regions, Lease(NULL, 0, 0, NULL))
        cdef ColumnOpener opener = ColumnOpener(_open_directory, &opening)
        cdef uint64_t last = min((start >> 3) + MOST_FIELD_BYTES, bytes_for(stop))
        cdef Reader reader
        self.body, self.lazy.regions = body, &body.regions
        try:
            renew_lease(&opening.lease, &body.regions, start >> 3, last if count else start >> 3, 0)
            reader = reader_in(&opening.lease, start, stop)
            open_record_by(&self.lazy.record, &reader, count, &framing.frame, &opener)
        finally:
            end_lease(&opening.lease)
        self.end = reader.position

    def __dealloc__(self):
        close_record(&self.lazy.record)

    @property
    def count(self):
        return self.lazy.record.count

    def between(self, uint64_t start, uint64_t stop):
        """The members with ranks from `start` up to `stop`, or up to the last, as uint64."""
        stop = min(stop, self.lazy.record.count)
        members = np.empty(stop - min(start, stop), np.uint64)
        cdef Array out = Array(data_of(members), True)
        with nogil:
            read_lazily(&self.lazy, start, stop, out)
        return members

    def locate(self, uint64_t value):
        """The number of members below a value, and whether that is a member."""
        cdef const Record* record = &self.lazy.record
        cdef uint64_t k = block_below(record, value, 0) if record.count else 0
        cdef LeasedRecord leased
        cdef Found found
        try:
            _lease_record(&leased, &self.lazy, k, k + 1)
            locate(&leased.record, value, &found)
        finally:
            _give_back(&leased)
        return found.rank, found.rank < record.count and found.member == value


cdef class Partition(LazySet):
    """An embedded set of the `count` places that cut [0, total) into pieces, none of them empty.

    The cuts of a block are kept once they have been decoded.
    """

    def __init__(self, body, start, stop, uint64_t count, uint64_t total):
        if count and count >= total:
            damaged("the index does not match the payload")
        LazySet.__init__(self, body, start, stop, count, Framing(embedded_frame(total)))
        blocks = <void**>allocate_zeros(count // PIECES + 1, sizeof(void*))
        self.cuts = Cuts(&self.lazy, total, blocks)

    def __dealloc__(self):
        cdef uint64_t k
        for k in range(self.lazy.record.count // PIECES + 1 if self.cuts.blocks else 0):
            free(self.cuts.blocks[k])
        free(self.cuts.blocks)

    def piece(self, uint64_t number):
        """Where a piece starts and stops."""
        if number > self.lazy.record.count:
            raise IndexError(number)
        cdef const uint64_t* ends = piece_at(&self.cuts, number)
        return ends[0], ends[1]

    def holding(self, uint64_t place):
        """The number of the piece that holds a place."""
        if place >= self.cuts.total:
            raise IndexError(place)
        return piece_holding(&self.cuts, place)


cdef int _decode_block(const Cuts* cuts, uint64_t k) except -1 nogil:
    """Piece i starts at the member of rank i - 1, but for the first, which starts at 0."""
    cdef uint64_t count = cuts.lazy.record.count, first = k * PIECES
    cdef uint64_t pieces = min(<uint64_t>PIECES, count + 1 - first), is_first = k == 0
    cdef uint64_t* ends = new_words(pieces + 1)
    cdef Array members = Array(ends + is_first, True)
    try:
        ends[0], ends[pieces] = 0, cuts.total
        read_lazily(cuts.lazy, first + is_first - 1, min(first + pieces, count), members)
        if count and ends[1] == 0:
            damaged("the index does not match the payload")
        if publish_pointer(cuts.blocks + k, ends):  # or else another thread was quicker
            ends = NULL
    finally:
        free(ends)
    return 0


cdef inline const uint64_t* _block(const Cuts* cuts, uint64_t k) except NULL nogil:
    if load_pointer(cuts.blocks + k) == NULL:
        _decode_block(cuts, k)
    return <const uint64_t*>load_pointer(cuts.blocks + k)


cdef const uint64_t* piece_at(const Cuts* cuts, uint64_t piece) except NULL nogil:
    """Two numbers: where it starts, and where it stops."""
    require(piece <= cuts.lazy.record.count)
    return _block(cuts, piece // PIECES) + piece % PIECES


cdef uint64_t piece_holding(const Cuts* cuts, uint64_t place) except -1 nogil:
    cdef const Record* record = &cuts.lazy.record
    cdef uint64_t k = 0, last, middle
    require(place < cuts.total)
    if record.count:
        k = block_below(record, place + 1, 0)
    if record.runs:  # a stored block of runs can have the cuts of many blocks of pieces
        last = (first_rank(record, k + 1) if k + 1 < record.pages else record.count) // PIECES
        k = (first_rank(record, k) + 1) // PIECES if k else 0
        while k < last:
            middle = (k + last + 1) // 2
            if _block(cuts, middle)[0] <= place:
                k = middle
            else:
                last = middle - 1
    cdef uint64_t pieces = min(<uint64_t>PIECES, record.count + 1 - k * PIECES)
    cdef Ladder starts = Ladder(Array(<void*>_block(cuts, k), True), 0, 0, 0)
    return k * PIECES + last_below(starts, 0, pieces, place + 1)
