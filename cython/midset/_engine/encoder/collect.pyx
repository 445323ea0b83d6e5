"""Turns any iterable of integers into 64-bit words, exactly, or says what is wrong and where."""

from cpython.bytearray cimport PyByteArray_AS_STRING, PyByteArray_Resize
from cpython.long cimport PyLong_AsUnsignedLongLong
from cpython.number cimport PyNumber_Index
from libc.stdint cimport uint64_t

from reprlib import repr as brief


cdef uint64_t _word(value, Py_ssize_t position) except? 0:
    try:
        if value is True or value is False:
            raise TypeError
        return PyLong_AsUnsignedLongLong(value if type(value) is int else PyNumber_Index(value))
    except (TypeError, OverflowError) as error:
        raise refusal(value, position, isinstance(error, OverflowError)) from None


def refusal(value, Py_ssize_t position, bint is_integer):
    """The error for a value that cannot be a member."""
    if is_integer:
        value = PyNumber_Index(value)
        shown = value if value.bit_length() < 1000 else f"of {value.bit_length()} bits"
        return ValueError(f"value {shown} at position {position} is outside [0, 2**64)")
    hint = ""
    if type(value).__name__ in ("bool", "bool_"):
        hint = " (give a mask as a NumPy array or a bitarray)"
    return TypeError(f"value {brief(value)} at position {position} is not an integer{hint}")


def collect(values):
    """The values as native unsigned 64-bit words."""
    cdef bytearray words = bytearray()
    cdef Py_ssize_t count = 0, room = 0
    cdef uint64_t word
    for value in values:
        word = _word(value, count)
        if count == room:
            room = 2 * room + 64
            PyByteArray_Resize(words, 8 * room)
        (<uint64_t*>PyByteArray_AS_STRING(words))[count] = word
        count += 1
    PyByteArray_Resize(words, 8 * count)
    return words
