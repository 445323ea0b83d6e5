"""The finite-universe code over arrays of (value, bound) pairs. Each call does all or nothing."""

cimport cython
from libc.stdint cimport uint64_t

from midset._codec.finite cimport Code, finite_length, read_finite, tree_of, write_finite
from midset._codec.streams cimport BitReader, BitWriter, as_word, check_codeword
from midset._codec.views cimport View

import numpy as np

from midset._foreign.containers import is_sparse, is_table, unpack


@cython.internal
cdef class Words:
    """An argument as a uint64 array, with a pointer to its items."""

    cdef object array
    cdef View view
    cdef uint64_t* items
    cdef Py_ssize_t count

    def __cinit__(self, numbers, str name):
        self.array = as_words(numbers, name)
        self.view = View(self.array)
        self.items, self.count = <uint64_t*>self.view.data, len(self.array)


cdef as_words(numbers, str name):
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
    return np.array(
        [as_word(number, f"{name}[{at}]") for at, number in enumerate(numbers)], np.uint64
    )


cdef Words results(Py_ssize_t count):
    return Words(np.zeros(count, np.uint64), "results")


cdef Words lengths_of(Code code, Words values, Words bounds):
    if values.count != bounds.count:
        raise ValueError(f"there are {values.count} values but {bounds.count} bounds")
    cdef Words lengths = results(values.count)
    cdef Py_ssize_t at
    for at in range(values.count):
        if values.items[at] > bounds.items[at]:
            raise ValueError(
                f"values[{at}] must be from 0 to {bounds.items[at]}, not {values.items[at]}"
            )
        lengths.items[at] = finite_length(tree_of(code, bounds.items[at]), values.items[at])
    return lengths


cdef length_many(Code code, values, bounds):
    return lengths_of(code, Words(values, "values"), Words(bounds, "bounds")).array


cdef write_many(Code code, BitWriter writer, values, bounds):
    cdef Words i = Words(values, "values"), n = Words(bounds, "bounds")
    cdef Py_ssize_t at
    lengths = lengths_of(code, i, n).array
    check_codeword(lengths.max(initial=0))
    cdef uint64_t total = lengths.sum()
    writer.reserve(total)
    for at in range(i.count):
        write_finite(&writer.state, tree_of(code, n.items[at]), i.items[at])
    return total


cdef read_many(Code code, BitReader reader, bounds):
    cdef Words n = Words(bounds, "bounds"), values = results(n.count)
    cdef uint64_t start = reader.state.position
    cdef Py_ssize_t at
    for at in range(n.count):
        values.items[at] = read_finite(&reader.state, tree_of(code, n.items[at]))
    reader.check_end(start)
    return values.array
