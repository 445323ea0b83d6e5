"""Bare records in a bit stream, for embedding."""

from libc.stdint cimport uint64_t, uint8_t
from libc.stdlib cimport free

from midset._codec.bits cimport WORD_BITS, Reader, Writer, put_short, reader_of, take, writer_of
from midset._codec.streams cimport BitWriter
from midset._engine.encoder.record cimport Plan, plan_record
from midset._engine.encoder.sources cimport Source
from midset._engine.fields cimport IMPLIED, Framing
from midset._engine.memory cimport new_words


def record_length(Source source not None, Framing framing not None, bint counted):
    return plan_record(source, framing.frame, IMPLIED, counted).bits


def write_record(
    BitWriter writer not None, Source source not None, Framing framing not None, bint counted
):
    """Append a record, and return its length in bits. On an error nothing is appended."""
    cdef Plan plan = plan_record(source, framing.frame, IMPLIED, counted)
    # The writer's own buffer is left alone while the GIL is released, as it can move.
    cdef uint64_t words = plan.bits // 64 + 2, width
    cdef uint8_t* data = <uint8_t*>new_words(words)
    cdef Writer apart = writer_of(data, 8 * words)
    cdef Reader reader = reader_of(data, (plan.bits + 7) // 8)
    try:
        plan.write(&apart)
        writer.reserve(plan.bits)
        while reader.position < plan.bits:
            width = min(plan.bits - reader.position, <uint64_t>WORD_BITS)
            put_short(&writer.state, take(&reader, width), width)
    finally:
        free(data)
    return plan.bits
