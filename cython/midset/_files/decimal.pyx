"""Decimal text to integers and back, for text that holds only digits and separators."""

from cpython.buffer cimport PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from cpython.bytearray cimport PyByteArray_AS_STRING, PyByteArray_Resize
from libc.stdint cimport UINT64_MAX, int64_t, uint64_t, uint8_t
from libc.string cimport memchr, memcpy

from midset._codec.bits cimport load_word

import numpy as np

cdef enum:
    MAX_DIGITS = 20  # Of 2^64 - 1. A shorter number cannot overflow.

cdef struct Columns:
    uint8_t delimiter  # A space stands for any stretch of spaces and tabs.
    Py_ssize_t width
    Py_ssize_t key
    Py_ssize_t value
    uint64_t* keys
    uint64_t* values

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


def scan_columns(
    bytes text not None, uint8_t delimiter, Py_ssize_t width, Py_ssize_t key, Py_ssize_t value
):
    """The numbers in two columns of whole lines, or None if the lines take more care to read.

    A `width` of 0 lets a line have any further cells. A `key` of -1 is no column, and gives zeros.
    """
    if not text.endswith(b"\n"):
        raise ValueError("the text must end with a newline")
    if b'"' in text:
        return None
    lines = count_lines(text)
    keys, values = room(lines), room(lines)
    cdef Columns columns = Columns(delimiter, width, key, value, words(keys), words(values))
    cdef const uint8_t* chars = text
    cdef Py_ssize_t size = len(text), count
    with nogil:
        count = scan_rows(chars, chars + size, columns)
    return None if count < 0 else (keys[:count], values[:count])


def render_rows(offsets, values, bytes marks not None):
    """A line for each row of CSR form. Each number but a row's last is followed by its mark."""
    offsets, values = np.require(offsets, np.int64, "CA"), np.require(values, np.uint64, "CA")
    if offsets[0] or offsets.max() != values.size or (np.diff(offsets) < 0).any():
        raise ValueError("the offsets must rise from 0 to the number of values")
    if len(marks) < values.size:
        raise ValueError("there must be a mark for each value")
    cdef const int64_t* cuts = <const int64_t*>words(offsets)
    cdef const uint64_t* items = words(values)
    cdef const char* mark = marks
    text = bytearray((values.size + 1) * (MAX_DIGITS + 1) + offsets.size)
    cdef char* start = PyByteArray_AS_STRING(text)
    cdef char* end = start
    cdef Py_ssize_t row, at
    for row in range(<Py_ssize_t>offsets.size - 1):
        for at in range(cuts[row], cuts[row + 1]):
            end = put_number(end, items[at], PAIRS)
            end[0] = mark[at]
            end += 1
        end += cuts[row] == cuts[row + 1]
        (end - 1)[0] = c"\n"
    PyByteArray_Resize(text, end - start)
    return text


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
        start = at
        at = read_digits(at, end, &value)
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


cdef Py_ssize_t scan_rows(const uint8_t* at, const uint8_t* end, Columns columns) noexcept nogil:
    cdef bint spaced = columns.delimiter == c" "
    cdef uint8_t blank = c"\t" if spaced else c" "
    cdef Py_ssize_t count = 0, cell, needed = max(columns.key, columns.value) + 1
    cdef const uint8_t* start
    cdef uint64_t number
    while at < end:
        at = past_blanks(at, blank)
        if at[0] == c"\n":
            at += 1
            continue
        columns.keys[count], cell = 0, 0
        while True:
            if cell == columns.key or cell == columns.value:
                start = at
                at = read_digits(at, end, &number)
                if at == start or (at - start >= MAX_DIGITS and overflows(start, at)):
                    return -1
                if cell == columns.value:
                    columns.values[count] = number
                if cell == columns.key:
                    if start[0] == c"0" and at - start > 1:  # As a key, 007 is not 7.
                        return -1
                    columns.keys[count] = number
            else:
                while at[0] != c"\n" and at[0] != columns.delimiter:
                    if spaced and at[0] == c"\t":
                        break
                    # It may be a comment, or parted by a space that is not ASCII's.
                    if (cell == 0 and at[0] in b"#%") or (spaced and not c" " <= at[0] <= c"~"):
                        return -1
                    at += 1
            cell += 1
            start, at = at, past_blanks(at, blank)
            if at[0] == c"\n":
                break
            if at == start if spaced else at[0] != columns.delimiter:
                return -1
            if columns.width == 0 and cell == needed:
                at = <const uint8_t*>memchr(at, c"\n", end - at)
                break
            at = past_blanks(at + (not spaced), blank)
        if cell < needed or (columns.width and cell != columns.width):
            return -1
        count += 1
        at += 1
    return count


cdef inline const uint8_t* past_blanks(const uint8_t* at, uint8_t blank) noexcept nogil:
    while at[0] == c" " or at[0] == blank:
        at += 1
    return at


cdef inline const uint8_t* read_digits(
    const uint8_t* at, const uint8_t* end, uint64_t* number
) noexcept nogil:
    """Returns where the digits end. Too many of them wrap around."""
    cdef uint64_t value = 0
    while end - at > 8 and are_digits(load_word(at)):
        value = value * 100_000_000 + eight_digits(load_word(at))
        at += 8
    while <uint8_t>(at[0] - c"0") < 10:  # The last newline stops this.
        value = value * 10 + (at[0] - c"0")
        at += 1
    number[0] = value
    return at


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
