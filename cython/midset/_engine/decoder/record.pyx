"""Opens a record in either layout: the twin of the reading half of midset/_coder/record.py."""

from libc.string cimport memset

from midset._codec.bits cimport overran, take
from midset._codec.codes cimport read_balanced
from midset._engine.decoder.column cimport block_start, close_column, open_column
from midset._engine.fields cimport HEIGHTS, PLAIN, STARTS, TINY, damaged, read_number, shared_model
from midset._engine.shapes cimport ceil_shift


cdef int open_record(
    Record* record, Reader* reader, uint64_t count, const FrameFields* frame
) except -1 nogil:
    """Read the part of a record that follows its count. Close it even if this fails."""
    return open_record_by(record, reader, count, frame, NULL)


cdef int open_record_by(
    Record* record, Reader* reader, uint64_t count, const FrameFields* frame,
    const ColumnOpener* opener,
) except -1 nogil:
    cdef uint64_t rise = frame.slope * (count - 1), low = 0, high
    memset(record, 0, sizeof(Record))
    record.slope, record.skip, record.shift = frame.slope, frame.has_universe, frame.shift
    if count:
        record.largest = frame.ceiling if record.skip else read_balanced(reader, frame.ceiling)
        if record.largest < rise:
            damaged("more members than their range holds")
        high = record.largest - rise
        if not record.skip:
            low = read_balanced(reader, high) if count > 1 else high
        _open_body(record, reader, low, high, count - 1 + 2 * record.skip, frame, opener)
    if overran(reader):
        damaged("it ends too soon")
    record.count = count
    return 0


cdef int open_filling(
    Record* record, Reader* reader, uint64_t stop, const FrameFields* frame
) except -1 nogil:
    """Open a record, count and all, that must end at bit `stop`."""
    reader.end = min(stop, 8 * reader.size)
    open_record(record, reader, read_number(reader), frame)
    return 0 if reader.position == stop else damaged("a set does not end where the next begins")


cdef int _open_body(
    Record* record, Reader* reader, uint64_t low, uint64_t high, uint64_t steps,
    const FrameFields* frame, const ColumnOpener* opener,
) except -1 nogil:
    cdef uint64_t runs = 1, last
    if low < high and (steps <= TINY or not take(reader, 1)):
        record.pages = ceil_shift(steps, frame.shift)
        return _open(&record.heights, reader, PLAIN, low, high, steps, frame, opener)
    if low < high:
        runs = 2 + read_balanced(reader, min(steps, high - low) - 1)
    _open(&record.heights, reader, HEIGHTS, low, high - (runs - 1), runs - 1, frame, opener)
    _open(&record.starts, reader, STARTS, 0, steps + 1 - runs, runs, frame, opener)
    record.runs, last = runs, (runs - 1) >> frame.shift
    # The universe's upper end can be a run of its own, and alone in its block.
    record.pages = last + 1
    if record.skip and block_start(&record.starts, last) + (last << frame.shift) == steps:
        record.pages = last
    return 0


cdef inline int _open(
    Column* column, Reader* reader, int role, uint64_t low, uint64_t high, uint64_t steps,
    const FrameFields* frame, const ColumnOpener* opener,
) except -1 nogil:
    cdef const Model* shared = shared_model(frame, role, steps)
    if opener:
        return opener.open(opener.context, column, reader, low, high, steps, frame.shift, shared)
    return open_column(column, reader, low, high, steps, frame.shift, shared)


cdef void close_record(Record* record) noexcept nogil:
    record.count = record.pages = 0
    close_column(&record.heights)
    close_column(&record.starts)
