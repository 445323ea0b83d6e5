"""The inner loops of a merge of two collections.

Each row of the result has a byte that names its holders: the first input, the second, or both.
"""

from cpython.unicode cimport PyUnicode_Compare
from libc.stdint cimport uint64_t, uint8_t
from libc.string cimport memcpy

from midset._codec.interrupts cimport heed_interrupts
from midset._codec.views cimport View
from midset._engine.rows cimport CsrRows, bytes_of, rows_in, words_in
from midset._engine.shapes cimport array_from, item, set_item

from math import isqrt

import numpy as np

from midset._collection.parts import Batch

cdef enum:
    IN_FIRST = 1
    IN_SECOND = 2

FIRST, SECOND, BOTH = IN_FIRST, IN_SECOND, IN_FIRST | IN_SECOND


cdef struct Party:
    # An input or the result, part of the way through.
    CsrRows rows
    uint64_t* counts  # or NULL
    uint64_t at  # the next member


cdef inline bint _first_holds(uint8_t holders) noexcept nogil:
    return holders & IN_FIRST != 0


cdef inline bint _second_holds(uint8_t holders) noexcept nogil:
    return holders & IN_SECOND != 0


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
        heed_interrupts(1)
    return keys, np.frombuffer(holders, np.uint8)[:len(keys)]


def reach(holders, uint64_t first_has, uint64_t second_has):
    """How many rows so many sets of each input are enough for, and how many of each they take."""
    cdef View view = View(holders)
    cdef const uint8_t* held = <const uint8_t*>view.data
    cdef uint64_t rows = 0, i = 0, j = 0
    while rows < view.size:
        if i + _first_holds(held[rows]) > first_has or j + _second_holds(held[rows]) > second_has:
            break
        i, j, rows = i + _first_holds(held[rows]), j + _second_holds(held[rows]), rows + 1
    return rows, i, j


cdef inline uint64_t _next_member(Party* side) noexcept nogil:
    return item(side.rows.values, side.at)


cdef inline void _move_one(Party* side, Party* out) noexcept nogil:
    set_item(out.rows.values, out.at, _next_member(side))
    if out.counts:
        out.counts[out.at] = side.counts[side.at]
    side.at, out.at = side.at + 1, out.at + 1


cdef inline void _move_up_to(uint64_t stop, Party* side, Party* out) noexcept nogil:
    cdef uint64_t size = stop - side.at
    memcpy(
        array_from(out.rows.values, out.at).items, array_from(side.rows.values, side.at).items,
        bytes_of(out.rows.values, size),
    )
    if out.counts:
        memcpy(out.counts + out.at, side.counts + side.at, size * sizeof(uint64_t))
    side.at, out.at = stop, out.at + size


cdef void _unite(const uint8_t* held, Party a, Party b, Party out, bint cancel) noexcept nogil:
    # The members of `a` wait until `b` has one, so that a stretch of untouched rows is one copy.
    cdef uint64_t row, a_row = 0, b_row = 0, a_start, a_stop = 0, b_stop, member
    a.rows.values.wide = b.rows.values.wide = out.rows.values.wide  # so that it is asked once
    for row in range(out.rows.count):
        a_row, b_row = a_row + _first_holds(held[row]), b_row + _second_holds(held[row])
        a_start, a_stop, b_stop = a_stop, a.rows.offsets[a_row], b.rows.offsets[b_row]
        if b.at < b_stop:
            # New documents have new ids, so what is added often lies above all that was there.
            if a_start < a_stop and item(a.rows.values, a_stop - 1) < _next_member(&b):
                a_start = a_stop
            _move_up_to(a_start, &a, &out)
        while b.at < b_stop:
            member = _next_member(&b)
            while a.at < a_stop and _next_member(&a) < member:
                _move_one(&a, &out)
            _move_one(&b, &out)
            if a.at < a_stop and _next_member(&a) == member:
                if out.counts:
                    out.counts[out.at - 1] += a.counts[a.at]
                a.at, out.at = a.at + 1, out.at - cancel
        out.rows.offsets[row + 1] = out.at + a_stop - a.at
    _move_up_to(a_stop, &a, &out)


cdef Party _side_of(batch) except *:
    cdef uint64_t* counts = NULL if batch.counts is None else words_in(batch.counts)
    return Party(rows_in(batch.offsets, batch.values), counts, 0)


cdef _widened(batch, dtype):
    counts = None if batch.counts is None else batch.counts.astype(np.uint64, copy=False)
    return Batch(batch.offsets, batch.values.astype(dtype, copy=False), counts)


def unite_batches(first, second, holders, bint cancel=False):
    """The rows, which must take all the sets of both batches.

    Counts add up, and no sum may wrap. With `cancel`, a member of both is left out.
    """
    assert reach(holders, len(first), len(second)) == (len(holders), len(first), len(second))
    assert (first.counts is None) == (second.counts is None)
    dtype = np.promote_types(first.values.dtype, second.values.dtype)
    first, second = _widened(first, dtype), _widened(second, dtype)
    room = len(first.values) + len(second.values)
    offsets, values = np.zeros(len(holders) + 1, np.int64), np.empty(room, dtype)
    counts = None if first.counts is None else np.empty(room, np.uint64)
    cdef View held = View(holders)
    cdef Party a = _side_of(first), b = _side_of(second)
    cdef Party out = _side_of(Batch(offsets, values, counts))
    with nogil:
        _unite(<const uint8_t*>held.data, a, b, out, cancel)
    used = offsets[out.rows.count]
    return Batch(offsets, values[:used], None if counts is None else counts[:used])
