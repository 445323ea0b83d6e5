"""Turns any iterable of integers into 64-bit words, exactly, or says what is wrong and where."""

from cpython.bytearray cimport PyByteArray_AS_STRING, PyByteArray_Resize
from cpython.exc cimport PyErr_CheckSignals
from cpython.long cimport PyLong_AsUnsignedLongLong
from cpython.number cimport PyNumber_Index
from libc.stdint cimport uint64_t

from reprlib import repr as brief

import numpy as np

cdef object NUMPY_BOOL = np.bool_  # older releases let it pass for an integer


cdef uint64_t _word(value, Py_ssize_t position) except? 0:
    try:
        if type(value) is int:
            return PyLong_AsUnsignedLongLong(value)
        if type(value) is bool or type(value) is NUMPY_BOOL:
            raise TypeError
        return PyLong_AsUnsignedLongLong(PyNumber_Index(value))
    except (TypeError, OverflowError) as error:
        raise refusal(value, position, isinstance(error, OverflowError)) from None


def refusal(value, Py_ssize_t position, bint is_integer, universe=None):
    """The error for a value that cannot be a member, with its `position` and `is_null`."""
    if is_integer:
        value = PyNumber_Index(value)
        shown = value if value.bit_length() < 1000 else f"of {value.bit_length()} bits"
        bounds = "[0, 2**64)" if universe is None else f"the universe [0, {universe})"
        hint = ' (see "Negative ids" in docs/api.md)' if value < 0 else ""
        error = ValueError(f"value {shown} at position {position} is outside {bounds}{hint}")
    else:
        is_boolean = type(value) is bool or type(value) is NUMPY_BOOL
        hint = " (give a mask as a NumPy array or a bitarray)" if is_boolean else ""
        error = TypeError(f"value {brief(value)} at position {position} is not an integer{hint}")
    error.position, error.is_null = position, value is None
    return error


def collect(values, sift=None):
    """The values as native unsigned 64-bit words.

    With `sift`, all but the ints in range go to `sift(value, position)`, which gives the word to
    take for one, or None to leave it out.
    """
    cdef bytearray words = bytearray()
    cdef Py_ssize_t count = 0, room = 0, position = -1
    cdef uint64_t word
    for value in values:
        position += 1
        if position & 4095 == 4095:  # an iterator in C looks for none
            PyErr_CheckSignals()
        if sift is not None and not (type(value) is int and 0 <= value <= 0xFFFF_FFFF_FFFF_FFFF):
            value = sift(value, position)
            if value is None:
                continue
        word = _word(value, position)
        if count == room:
            room = 2 * room + 64
            PyByteArray_Resize(words, 8 * room)
        (<uint64_t*>PyByteArray_AS_STRING(words))[count] = word
        count += 1
    PyByteArray_Resize(words, 8 * count)
    return words
