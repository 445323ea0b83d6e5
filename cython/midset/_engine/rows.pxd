# Sets that lie end to end in NumPy arrays. The caller keeps the arrays alive.

from libc.stdint cimport uint64_t

from midset._codec.bits cimport require
from midset._codec.views cimport data_of
from midset._engine.shapes cimport Array, array_from


cdef struct CsrRows:
    # Row i is the values from offsets[i] up to offsets[i + 1].
    uint64_t count
    uint64_t* offsets
    Array values
    uint64_t room  # the length of the values


cdef inline Array array_in(object array) except *:
    if not (array.flags.c_contiguous and array.flags.aligned and array.itemsize in (4, 8)):
        raise TypeError("the array must be contiguous and aligned, with items of 4 or 8 bytes")
    return Array(data_of(array), array.itemsize == 8)


cdef inline uint64_t* words_in(object array) except NULL:
    cdef Array words = array_in(array)
    if not words.wide:  # as NumPy's indices are not, on 32 bits
        raise TypeError("the array must have items of 8 bytes")
    return <uint64_t*>words.items


cdef inline CsrRows rows_in(object offsets, object values) except *:
    """The offsets rise, and end within the values."""
    return CsrRows(len(offsets) - 1, words_in(offsets), array_in(values), len(values))


cdef inline uint64_t row_size(CsrRows rows, uint64_t i) noexcept nogil:
    require(i < rows.count)
    require(rows.offsets[i] <= rows.offsets[i + 1])
    require(rows.offsets[i + 1] <= rows.room)
    return rows.offsets[i + 1] - rows.offsets[i]


cdef inline Array row_at(CsrRows rows, uint64_t i) noexcept nogil:
    return array_from(rows.values, rows.offsets[i])


cdef inline size_t bytes_of(Array array, uint64_t count) noexcept nogil:
    return count * (8 if array.wide else 4)
