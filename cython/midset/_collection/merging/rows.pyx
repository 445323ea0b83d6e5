"""The inner loops of a merge of two collections.

Each row of the result has a byte that names its holders: the first input, the second, or both.
"""

from cpython.unicode cimport PyUnicode_Compare
from libc.stdint cimport int64_t, uint32_t, uint64_t, uint8_t
from libc.string cimport memcpy

from midset._codec.views cimport View

from math import isqrt

import numpy as np

cdef enum:
    IN_FIRST = 1
    IN_SECOND = 2

FIRST, SECOND, BOTH = IN_FIRST, IN_SECOND, IN_FIRST | IN_SECOND

ctypedef fused member:
    uint32_t
    uint64_t


def unite_strings(list first not None, list second not None):
    """The union of two ascending lists, and its holders."""
    cdef bytearray holders = bytearray(len(first) + len(second))
    cdef uint8_t* held = holders
    cdef Py_ssize_t i = 0, j = 0, below = 0
    # Where the second list is far shorter, one comparison can pass a stride of the first.
    cdef Py_ssize_t stride = isqrt(len(first) // (len(second) + 1)) // 2
    cdef int order
    cdef list keys = []
    while i < len(first) or j < len(second):
        if i < below or j == len(second):
            order = -1
        elif i == len(first):
            order = 1
        elif 0 < stride < len(first) - i and PyUnicode_Compare(first[i + stride], second[j]) < 0:
            order, below = -1, i + stride + 1
        else:
            order = PyUnicode_Compare(first[i], second[j])
        held[len(keys)] = IN_FIRST * (order <= 0) | IN_SECOND * (order >= 0)
        keys.append(first[i] if order <= 0 else second[j])
        i += order <= 0
        j += order >= 0
    return keys, np.frombuffer(holders, np.uint8)[:len(keys)]


def reach(holders, uint64_t first_has, uint64_t second_has):
    """How many rows so many sets of each input are enough for, and how many of each they take."""
    cdef View view = View(holders)
    cdef const uint8_t* held = <const uint8_t*>view.data
    cdef uint64_t rows = 0, i = 0, j = 0
    while rows < view.size:
        if i + (held[rows] & 1) > first_has or j + (held[rows] >> 1) > second_has:
            break
        i, j, rows = i + (held[rows] & 1), j + (held[rows] >> 1), rows + 1
    return rows, i, j


cdef int64_t _unite(
    const uint8_t* held, uint64_t rows, const int64_t* a_offsets, const member* a,
    const int64_t* b_offsets, const member* b, int64_t* offsets, member* out,
) noexcept nogil:
    # The members of `a` from `i` on wait, so that a stretch of untouched rows is one copy.
    cdef int64_t i = 0, j = 0, used = 0, start
    cdef uint64_t row
    for row in range(rows):
        start = a_offsets[0]
        a_offsets += held[row] & 1
        b_offsets += held[row] >> 1
        if j < b_offsets[0]:
            # New documents have new ids, so what is added often lies above all that was there.
            if start < a_offsets[0] and a[a_offsets[0] - 1] < b[j]:
                start = a_offsets[0]
            memcpy(out + used, a + i, (start - i) * sizeof(member))
            used, i = used + start - i, start
            while j < b_offsets[0]:
                while i < a_offsets[0] and a[i] < b[j]:
                    out[used] = a[i]
                    used, i = used + 1, i + 1
                i += i < a_offsets[0] and a[i] == b[j]
                out[used] = b[j]
                used, j = used + 1, j + 1
        offsets[row + 1] = used + a_offsets[0] - i
    memcpy(out + used, a + i, (a_offsets[0] - i) * sizeof(member))
    return offsets[rows]


def unite_batches(first, second, holders):
    """The offsets and values of the rows. They must take all the sets of both batches."""
    assert reach(holders, len(first), len(second)) == (len(holders), len(first), len(second))
    dtype = np.promote_types(first.values.dtype, second.values.dtype)
    offsets = np.zeros(len(holders) + 1, np.int64)
    values = np.empty(len(first.values) + len(second.values), dtype)
    cdef View held = View(holders), ends = View(offsets, True), out = View(values, True)
    cdef View a_ends = View(first.offsets), a = View(first.values.astype(dtype, copy=False))
    cdef View b_ends = View(second.offsets), b = View(second.values.astype(dtype, copy=False))
    cdef bint wide = dtype.itemsize == 8
    cdef int64_t used
    with nogil:
        if wide:
            used = _unite(
                <uint8_t*>held.data, held.size, <int64_t*>a_ends.data, <uint64_t*>a.data,
                <int64_t*>b_ends.data, <uint64_t*>b.data, <int64_t*>ends.data, <uint64_t*>out.data,
            )
        else:
            used = _unite(
                <uint8_t*>held.data, held.size, <int64_t*>a_ends.data, <uint32_t*>a.data,
                <int64_t*>b_ends.data, <uint32_t*>b.data, <int64_t*>ends.data, <uint32_t*>out.data,
            )
    return offsets, values[:used]
