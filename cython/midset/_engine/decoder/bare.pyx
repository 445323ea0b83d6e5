"""Bare records in a bit stream, for embedding."""

from libc.stdint cimport uint64_t

from midset._codec.bits cimport Reader
from midset._codec.streams cimport BitReader
from midset._engine.decoder.record cimport Record, close_record, open_record
from midset._engine.decoder.stored cimport is_wide, members_array
from midset._engine.fields cimport Framing


def read_record(BitReader reader not None, uint64_t count, Framing framing not None):
    """Read a record that was written without its count. On an error the reader stays put."""
    cdef Reader ahead = reader.state
    cdef uint64_t start = ahead.position
    cdef Record record
    try:
        open_record(&record, &ahead, count, &framing.frame)
        members = members_array(&record, 0, count, is_wide(&record))
    finally:
        close_record(&record)
    reader.move_on(start, ahead.position)
    return members
