"""Bare records in a bit stream, for collections and for embedding."""

from libc.stdint cimport uint64_t, uint8_t

from midset._codec.bits cimport Reader, reader_of
from midset._codec.streams cimport BitReader
from midset._codec.views cimport View
from midset._engine.decoder.pages cimport read_members
from midset._engine.decoder.record cimport Record, close_record, open_filling, open_record
from midset._engine.decoder.stored cimport is_wide, members_array
from midset._engine.fields cimport Framing, damaged
from midset._engine.kernel.table cimport Array, array_from


def read_record(BitReader reader not None, uint64_t count, Framing framing not None):
    """Read a record that was written without its count. On an error the reader stays put."""
    cdef Reader ahead = reader.state
    cdef Record record
    try:
        open_record(&record, &ahead, count, &framing.frame)
        members = members_array(&record, 0, count, is_wide(&record))
    finally:
        close_record(&record)
    reader.state.position = ahead.position
    return members


def read_all(payload, Framing framing not None, offsets, members):
    """Fill `members` exactly, and turn the records' 64-bit `offsets` from bits into members."""
    cdef View source = View(payload), table = View(offsets, True), target = View(members, True)
    cdef Reader reader = reader_of(<const uint8_t*>source.data, source.size)
    cdef uint64_t* places = <uint64_t*>table.data
    cdef Array out = Array(target.data, members.itemsize == 8)
    cdef uint64_t total = len(members), done = 0, i
    cdef Record record
    with nogil:
        for i in range(1, table.size // 8):
            try:
                open_filling(&record, &reader, places[i], &framing.frame)
                if record.count > total - done or (not out.wide and is_wide(&record)):
                    damaged("the sets do not match the catalogue")
                read_members(&record, 0, record.count, array_from(out, done))
                done += record.count
            finally:
                close_record(&record)
            places[i] = done
        if done < total:
            damaged("the sets do not match the catalogue")
