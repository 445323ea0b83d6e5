# The blocks of a column, coded before it is known where they will go.

from libc.stdint cimport uint64_t, uint8_t
from libc.stdlib cimport free

from midset._codec.bits cimport SLACK, Writer, overflowed
from midset._engine.encoder.levels cimport Levels, levels_length, write_levels
from midset._engine.memory cimport reallocate
from midset._engine.rules cimport Model


cdef enum:
    FIRST_ROOM = 1 << 17


cdef struct Area:
    Writer writer  # its data is NULL if there is no area
    uint64_t most  # bytes; past them, blocks are only measured


cdef inline int _resize(Area* area, uint64_t size) except -1 nogil:
    area.writer.data = <uint8_t*>reallocate(area.writer.data, size + SLACK, 1)
    area.writer.room = size
    return 0


cdef inline int start_area(Area* area, uint64_t most) except -1 nogil:
    area.writer, area.most = Writer(NULL, 0, 0, 0), most
    return _resize(area, min(most, <uint64_t>FIRST_ROOM))


cdef inline int add_block(Area* area, Levels* block, const Model* model) except -1 nogil:
    cdef Writer before = area.writer
    if not overflowed(&before):
        write_levels(&area.writer, block, model)
    if not overflowed(&area.writer):
        return 0
    # A writer that has overflowed may leave some of a long codeword uncounted.
    area.writer.position = before.position + levels_length(block, model)
    cdef uint64_t size = area.writer.position >> 3
    if size <= area.most:
        area.writer = before
        _resize(area, min(2 * size, area.most))
        write_levels(&area.writer, block, model)
    return 0


cdef inline void free_area(Area* area) noexcept nogil:
    free(area.writer.data)
    area.writer.data = NULL


cdef inline int end_area(Area* area) except -1 nogil:
    """Give back the spare room, or all of it if the blocks did not fit."""
    if overflowed(&area.writer):
        free_area(area)
        return 0
    return _resize(area, area.writer.position >> 3)
