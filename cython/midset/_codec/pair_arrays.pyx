"""The finite-universe code over arrays of (value, bound) pairs. Each call does all or nothing."""

cimport cython
from libc.stdint cimport uint64_t

from midset._codec.bits cimport Reader, overflowed
from midset._codec.finite cimport Code, finite_length, read_finite, tree_of, write_finite
from midset._codec.interrupts cimport heed_interrupts, heed_now_and_then
from midset._codec.streams cimport BitReader, BitWriter, as_word, check_codeword
from midset._codec.views cimport View

import numpy as np

from midset._foreign.containers import is_sparse, is_table, unpack

cdef enum:
    PART = 4096  # the pairs between two looks for Ctrl-C


@cython.internal
cdef class _WordArray:
    """An argument as a uint64 array, with a pointer to its items."""

    cdef object array
    cdef View view
    cdef uint64_t* items
    cdef Py_ssize_t count

    def __cinit__(self, numbers, str name):
        self.array = word_array_of(numbers, name)
        self.view = View(self.array)
        self.items, self.count = <uint64_t*>self.view.data, len(self.array)


cdef word_array_of(numbers, str name):
    if is_table(numbers) or is_sparse(numbers):
        raise TypeError(f"{name} must be one column of integers, not {type(numbers).__name__}")
    if hasattr(numbers, "__array__"):
        array, nulls = unpack(numbers)
        if nulls is not None:
            raise TypeError(f"{name}[{np.argmax(nulls)}] must be an integer, not null")
        if array.ndim == 1 and array.dtype.kind in "biu" and array.min(initial=0) >= 0:
            return np.require(array, np.uint64, "CA")
        numbers = array
    # One by one: NumPy would take a list of large integers through floats.
    words = []
    for number in numbers:
        heed_now_and_then(len(words))
        words.append(as_word(number, f"{name}[{len(words)}]"))
    return np.array(words, np.uint64)


cdef _WordArray results(Py_ssize_t count):
    return _WordArray(np.zeros(count, np.uint64), "results")


cdef _WordArray lengths_of(Code code, _WordArray values, _WordArray bounds):
    if values.count != bounds.count:
        raise ValueError(f"there are {values.count} values but {bounds.count} bounds")
    cdef _WordArray lengths = results(values.count)
    cdef Py_ssize_t at
    for at in range(values.count):
        heed_now_and_then(at)
        if values.items[at] > bounds.items[at]:
            raise ValueError(
                f"values[{at}] must be from 0 to {bounds.items[at]}, not {values.items[at]}"
            )
        lengths.items[at] = finite_length(tree_of(code, bounds.items[at]), values.items[at])
    return lengths


cdef length_many(Code code, values, bounds):
    return lengths_of(code, _WordArray(values, "values"), _WordArray(bounds, "bounds")).array


cdef write_many(Code code, BitWriter writer, values, bounds):
    cdef _WordArray i = _WordArray(values, "values"), n = _WordArray(bounds, "bounds")
    cdef Py_ssize_t part, at
    lengths = lengths_of(code, i, n).array
    check_codeword(lengths.max(initial=0))
    cdef BitWriter apart = BitWriter()
    apart.reserve(lengths.sum())
    for part in range(0, i.count, PART):
        for at in range(part, min(part + PART, i.count)):
            write_finite(&apart.state, tree_of(code, n.items[at]), i.items[at])
        heed_interrupts(PART)
    if overflowed(&apart.state):
        raise RuntimeError("the values changed while they were being written")
    return writer.append(apart)


cdef read_many(Code code, BitReader reader, bounds):
    cdef _WordArray n = _WordArray(bounds, "bounds"), values = results(n.count)
    cdef Reader ahead = reader.state
    cdef uint64_t start = ahead.position
    cdef Py_ssize_t part, at
    for part in range(0, n.count, PART):
        for at in range(part, min(part + PART, n.count)):
            values.items[at] = read_finite(&ahead, tree_of(code, n.items[at]))
        heed_interrupts(PART)
    reader.move_on(start, ahead.position)
    return values.array
