"""Opens a stored column by decoding its directory, and reads any range of its values."""

from libc.stdint cimport uint32_t
from libc.stdlib cimport free

from midset._codec.bits cimport overran, require
from midset._engine.fields cimport check_size, damaged, read_model, read_number
from midset._engine.kernel.dispatch cimport kernel
from midset._engine.memory cimport aligned, allocate, new_scratch, new_words
from midset._engine.shapes cimport GROUP, Array, Subset, ceil_shift, set_item


cdef int _read_table(
    Array* table, Reader* reader, uint64_t span, uint64_t steps, uint64_t level, const Model* model
) except -1 nogil:
    cdef uint64_t last = ceil_shift(steps, level)
    cdef uint64_t* values = new_words(last + 1)
    table[0] = Array(values, True)
    values[last] = span
    values[0] = 0
    if last > 1:
        kernel.read_subset(reader, Subset(values, steps, level), model, level)
    return 0


cdef inline int _check_bits_left(const Reader* reader, uint64_t count) except -1 nogil:
    if overran(reader) or count > reader.end - reader.position:
        damaged("it ends too soon")
    return 0


cdef int open_column(
    Column* column, Reader* reader, uint64_t low, uint64_t high, uint64_t steps, uint64_t shift,
    const Model* shared,
) except -1 nogil:
    """Fill in a zeroed column and move the reader past it. Close it even if this fails."""
    cdef Model offsets_model
    cdef uint64_t size
    column.steps, column.shift, column.low = steps, shift, low
    read_model(reader, &column.model, steps, shared)
    if steps <= <uint64_t>1 << shift:
        _read_table(&column.bounds, reader, high - low, steps, 0, &column.model)
        return _check_bits_left(reader, 0)

    check_size(steps, shift)
    column.blocks = ceil_shift(steps, shift)
    _check_bits_left(reader, column.blocks)
    _read_table(&column.bounds, reader, high - low, steps, shift, &column.model)
    size = read_number(reader)
    read_model(reader, &offsets_model, column.blocks, NULL)
    _read_table(&column.offsets, reader, size, column.blocks, 0, &offsets_model)
    _check_bits_left(reader, max(size, column.blocks))
    # A last block of one step has no midpoint, and decoding need not visit it to find that out.
    if ceil_shift(steps - 1, shift) < column.blocks:
        if item(column.offsets, column.blocks - 1) != size:
            damaged("a block does not end where the next begins")
    column.area = reader[0]
    reader.position += max(size, column.blocks)
    return 0


cdef inline uint64_t _table_length(const Column* column) noexcept nogil:
    return (column.blocks if column.blocks else column.steps) + 1


cdef int _narrow(Array* table, uint64_t length) except -1 nogil:
    cdef uint64_t* wide = <uint64_t*>table.items
    cdef uint32_t* narrow
    cdef uint64_t i
    if table.wide and not wide[length - 1] >> 32:
        narrow = <uint32_t*>allocate(length, sizeof(uint32_t))
        for i in range(length):
            narrow[i] = <uint32_t>wide[i]
        table[0] = Array(narrow, False)
        free(wide)
    return 0


cdef int narrow_column(Column* column) except -1 nogil:
    """Halve the directory where its numbers allow, for a column that stays open."""
    _narrow(&column.bounds, _table_length(column))
    return _narrow(&column.offsets, _table_length(column))


cdef uint64_t column_bytes(const Column* column) noexcept nogil:
    cdef uint64_t each = (4 << column.bounds.wide) if column.bounds.items else 0
    if column.blocks:
        each += 4 << column.offsets.wide
    return each * _table_length(column)


cdef void close_column(Column* column) noexcept nogil:
    free(column.bounds.items)
    free(column.offsets.items)
    column.bounds.items = column.offsets.items = NULL


cdef inline void _put(Destination output, uint64_t i, uint64_t value) noexcept nogil:
    set_item(output.array, i - output.start, value + output.slope * i + output.base)


cdef int read_values(const Column* column, Destination output) except -1 nogil:
    """Decode the blocks that hold the range of values that `output` asks for."""
    cdef uint64_t i, k, stop, blocks, last = output.stop - 1
    cdef uint64_t* scratch
    cdef bint intact = True
    if output.start >= output.stop:
        return 0
    require(last <= column.steps)
    if column.blocks == 0:
        for i in range(output.start, output.stop):
            _put(output, i, column.low + item(column.bounds, i))
        return 0

    stop = ceil_shift(last, column.shift)
    # A block gives all but its last value. The directory has that, as it starts the next block.
    if last == min(stop << column.shift, column.steps):
        _put(output, last, block_start(column, stop))
        if last == output.start:
            return 0
    scratch = new_scratch(column.shift)
    k = output.start >> column.shift
    while intact and k < stop:
        blocks = min(stop - k, <uint64_t>GROUP)
        intact = kernel.read_blocks(column, k, blocks, output, aligned(scratch))
        k += blocks
    free(scratch)
    return 0 if intact else damaged("a block does not end where the next begins")
