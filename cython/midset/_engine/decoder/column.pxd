from libc.stdint cimport uint64_t

from midset._codec.bits cimport Reader
from midset._engine.kernel.search cimport Ladder
from midset._engine.rules cimport Model
from midset._engine.shapes cimport Column, Destination, item


cdef int open_column(
    Column* column, Reader* reader, uint64_t low, uint64_t high, uint64_t steps, uint64_t shift,
    const Model* shared,
) except -1 nogil
cdef int narrow_column(Column* column) except -1 nogil
cdef uint64_t column_bytes(const Column* column) noexcept nogil
cdef void close_column(Column* column) noexcept nogil
cdef int read_values(const Column* column, Destination output) except -1 nogil


cdef inline uint64_t block_start(const Column* column, uint64_t k) noexcept nogil:
    """Value k * 2**shift of the column, which the directory holds."""
    return column.low + item(column.bounds, k if column.blocks else k << column.shift)


cdef inline Ladder block_starts(const Column* column, uint64_t base, uint64_t rise) noexcept nogil:
    """The same values, to be searched, with base + k * rise added to each."""
    return Ladder(column.bounds, 0 if column.blocks else column.shift, column.low + base, rise)
