"""Decimal text to integers and back, for text that holds only digits and separators."""

from cpython.buffer cimport PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from cpython.bytearray cimport PyByteArray_AS_STRING, PyByteArray_Resize
from libc.stdint cimport UINT64_MAX, uint64_t, uint8_t
from libc.string cimport memcpy

from midset._codec.bits cimport load_word

import numpy as np

cdef enum:
    MAX_DIGITS = 20  # Of 2^64 - 1. A shorter number cannot overflow.

cdef bytes PAIRS = b"".join([b"%02d" % pair for pair in range(100)])


def count_lines(bytes text not None):
    """text.count(b"\\n"), in a loop that compilers vectorise."""
    cdef const uint8_t* chars = text
    cdef Py_ssize_t size = len(text), lines = 0, start = 0, at, step
    cdef uint8_t some
    while start < size:
        step, some = min(size - start, 240), 0
        for at in range(step):
            some += chars[start + at] == c"\n"
        lines += some
        start += step
    return lines


def scan(bytes text not None):
    """The numbers in whole lines of text, and how many each line has; None if it is not clean."""
    if not text.endswith(b"\n"):
        raise ValueError("the text must end with a newline")
    values = room(len(text) // 2)  # A number takes a digit and a separator at least.
    widths = room(count_lines(text))
    cdef Py_ssize_t count = scan_into(text, len(text), words(values), words(widths))
    if count < 0:
        return None
    return values[:count], widths


def render(values, char separator):
    """An array as decimal text, with the separator after each number."""
    values = np.require(values, np.uint64, "CA")
    cdef const uint64_t* items = words(values)
    # The last number is copied at the full width, whatever its length.
    text = bytearray((values.size + 1) * (MAX_DIGITS + 1))
    cdef char* start = PyByteArray_AS_STRING(text)
    cdef char* end = start
    cdef Py_ssize_t at
    for at in range(<Py_ssize_t>values.size):
        end = put_number(end, items[at], PAIRS)
        end[0] = separator
        end += 1
    PyByteArray_Resize(text, end - start)
    return text


cdef room(Py_ssize_t count):
    return np.empty(count, np.uint64)


cdef uint64_t* words(array) except? NULL:
    """An array's items, which stay where they are for as long as the caller holds the array."""
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_SIMPLE)
    cdef uint64_t* items = <uint64_t*>view.buf
    PyBuffer_Release(&view)
    return items


cdef Py_ssize_t scan_into(
    const uint8_t* at, Py_ssize_t size, uint64_t* values, uint64_t* widths
) noexcept nogil:
    cdef const uint8_t* end = at + size
    cdef const uint8_t* start
    cdef Py_ssize_t count = 0, line_start = 0
    cdef uint64_t value
    while at < end:
        start, value = at, 0
        while end - at > 8 and are_digits(load_word(at)):
            value = value * 100_000_000 + eight_digits(load_word(at))
            at += 8
        while <uint8_t>(at[0] - c"0") < 10:  # The last newline stops this.
            value = value * 10 + (at[0] - c"0")
            at += 1
        if at > start:
            if at - start >= MAX_DIGITS and overflows(start, at):
                return -1
            values[count] = value
            count += 1
        if at[0] == c"\n":
            widths[0], line_start = count - line_start, count
            widths += 1
        elif at[0] not in b" ,;\t":
            return -1
        at += 1
    return count


cdef inline bint are_digits(uint64_t word) noexcept nogil:
    """Whether each byte is from 0x30 to 0x39: it starts with a 3, and still does with 6 added."""
    cdef uint64_t ones = 0x0101010101010101ULL
    return ((word ^ 0x30 * ones) | ((word + 6 * ones) ^ 0x30 * ones)) & 0xF0 * ones == 0


cdef inline uint64_t eight_digits(uint64_t word) noexcept nogil:
    """Joins neighbours into numbers of two digits, then four, then eight."""
    word = (word >> 8 & 0x000F000F000F000FULL) * 10 + (word & 0x000F000F000F000FULL)
    word = (word >> 16 & 0x000000FF000000FFULL) * 100 + (word & 0x000000FF000000FFULL)
    return (word >> 32) * 10_000 + (word & 0xFFFFULL)


cdef bint overflows(const uint8_t* at, const uint8_t* end) noexcept nogil:
    cdef uint64_t value = 0, digit
    while at < end:
        digit = at[0] - c"0"
        if value > (UINT64_MAX - digit) // 10:
            return True
        value = value * 10 + digit
        at += 1
    return False


cdef inline char* put_number(char* out, uint64_t value, const char* pairs) noexcept nogil:
    cdef char[2 * MAX_DIGITS] digits
    cdef Py_ssize_t first = MAX_DIGITS
    while True:
        first -= 2
        memcpy(digits + first, pairs + 2 * (value % 100), 2)
        value //= 100
        if value == 0:
            break
    first += digits[first] == c"0"
    memcpy(out, digits + first, MAX_DIGITS)
    return out + MAX_DIGITS - first
