"""Writes the stored form of one set or sequence: the twin of midset/_coder/stored.py."""

from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.stdint cimport uint8_t
from libc.stdlib cimport free

from midset._codec.bits cimport (
    SLACK, Writer, bit_length, counter_in, low_mask, put_short, writer_of,
)
from midset._engine.encoder.record cimport Plan, plan_record
from midset._engine.fields cimport write_frame
from midset._engine.kernel.dispatch cimport kernel
from midset._engine.memory cimport allocate

from midset._format.constants import FAMILY, VERSION

cdef uint8_t FIRST_BYTE = FAMILY + VERSION


cdef FrameFields frame_for(Source source, object universe, uint64_t shift) except *:
    """The twin of `midset._format.frame.frame_of`."""
    cdef uint64_t largest = source.high + source.slope * (source.count - 1) if source.count else 0
    if universe:
        return FrameFields(source.slope, universe - 1, True, shift, NULL)
    return FrameFields(source.slope, low_mask(bit_length(largest)), False, shift, NULL)


cdef bytes stored_form(Source source, FrameFields frame, int forced, bint runs=True):
    cdef Plan plan = plan_record(source, frame, forced, True, runs)
    cdef uint64_t spare
    cdef Writer writer = counter_in(&spare)
    write_frame(&writer, &frame)
    cdef uint64_t size = (8 + writer.position + plan.bits + 7) // 8  # without the checksum's 4
    cdef uint8_t* data = <uint8_t*>allocate(size + 4 + SLACK, 1)
    try:
        writer = writer_of(data, size + 4 + SLACK)
        put_short(&writer, FIRST_BYTE, 8)
        write_frame(&writer, &frame)
        plan.write(&writer)
        plan = None  # it holds a copy of the blocks, and so will the result
        put_short(&writer, 0, 8 * size - writer.position)
        put_short(&writer, kernel.checksum(data, size, 0), 32)
        return PyBytes_FromStringAndSize(<const char*>data, size + 4)
    finally:
        free(data)


def encode(Source source not None, universe, uint64_t shift, int forced, bint runs):
    """`universe` is None or holds every member; `forced` is a built-in model's number, or -1."""
    return stored_form(source, frame_for(source, universe, shift), forced, runs)
