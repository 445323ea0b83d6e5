"""Decimal text to integers and back, for text that holds only digits and separators.

The text is whole lines, so a newline stops every loop over its characters before the end.
"""

from cpython.bytearray cimport PyByteArray_AS_STRING, PyByteArray_Resize
from libc.stdint cimport UINT64_MAX, int64_t, uint64_t, uint8_t
from libc.string cimport memchr, memcpy

from midset._codec.bits cimport load_word, require
from midset._codec.views cimport data_of

import numpy as np

cdef enum:
    MAX_DIGITS = 20  # Of 2^64 - 1. A shorter number cannot overflow.
    COUNTED_AT_ONCE = 240  # A byte holds their count, and vectors of 16 bytes divide them.
    UNCLEAN = -1  # The text needs the reader in Python, which also words the errors.

cdef struct RowShape:
    uint8_t delimiter  # A space stands for any stretch of spaces and tabs.
    Py_ssize_t width  # The cells in each row, or 0 if any may follow the two below.
    Py_ssize_t key  # A column, from 0; or -1 for none.
    Py_ssize_t value

cdef bytes TWO_DIGITS = b"".join([b"%02d" % number for number in range(100)])


def count_lines(bytes text not None):
    """text.count(b"\\n"), in a loop that compilers vectorise."""
    cdef const uint8_t* chars = text
    cdef Py_ssize_t size = len(text), lines = 0, start = 0, at, step
    cdef uint8_t some
    while start < size:
        step, some = min(size - start, COUNTED_AT_ONCE), 0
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
    if count == UNCLEAN:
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
    cdef RowShape shape = RowShape(delimiter, width, key, value)
    cdef uint64_t* key_words = words(keys)
    cdef uint64_t* value_words = words(values)
    cdef const uint8_t* chars = text
    cdef Py_ssize_t size = len(text), count
    with nogil:
        count = scan_rows(chars, chars + size, shape, key_words, value_words)
    return None if count == UNCLEAN else (keys[:count], values[:count])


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
    text = bytearray(values.size * (MAX_DIGITS + 1) + offsets.size)  # and a newline for each row
    cdef char* start = PyByteArray_AS_STRING(text)
    cdef char* end = start
    cdef Py_ssize_t row, at
    for row in range(<Py_ssize_t>offsets.size - 1):
        for at in range(cuts[row], cuts[row + 1]):
            end = put_number(end, items[at], TWO_DIGITS)
            end[0] = mark[at]
            end += 1
        if cuts[row] < cuts[row + 1]:
            end -= 1  # The newline takes the place of the last mark.
        end[0] = c"\n"
        end += 1
    PyByteArray_Resize(text, end - start)
    return text


def render(values, char separator):
    """An array as decimal text, with the separator after each number."""
    values = np.require(values, np.uint64, "CA")
    cdef const uint64_t* items = words(values)
    text = bytearray(values.size * (MAX_DIGITS + 1))
    cdef char* start = PyByteArray_AS_STRING(text)
    cdef char* end = start
    cdef Py_ssize_t at
    for at in range(<Py_ssize_t>values.size):
        end = put_number(end, items[at], TWO_DIGITS)
        end[0] = separator
        end += 1
    PyByteArray_Resize(text, end - start)
    return text


cdef room(Py_ssize_t count):
    return np.empty(count, np.uint64)


cdef uint64_t* words(array) noexcept:
    """The items of a contiguous array of 64-bit integers, which the caller holds."""
    return <uint64_t*>data_of(array)


cdef Py_ssize_t scan_into(
    const uint8_t* at, Py_ssize_t size, uint64_t* values, uint64_t* widths
) noexcept nogil:
    """Returns the number of values."""
    require(at[size - 1] == c"\n")
    cdef const uint8_t* end = at + size
    cdef const uint8_t* start
    cdef Py_ssize_t count = 0, before_line = 0
    cdef uint64_t value
    while at < end:
        start = at
        at = read_digits(at, end, &value)
        if overflows(start, at):
            return UNCLEAN
        if at > start:
            values[count] = value
            count += 1
        if at[0] == c"\n":
            widths[0], before_line = count - before_line, count
            widths += 1
        elif at[0] not in b" ,;\t":
            return UNCLEAN
        at += 1
    return count


cdef Py_ssize_t scan_rows(
    const uint8_t* at, const uint8_t* end, RowShape shape, uint64_t* keys, uint64_t* values
) noexcept nogil:
    """Returns the number of rows. A blank line is none."""
    require((end - 1)[0] == c"\n")
    cdef Py_ssize_t count = 0
    while at < end:
        at = past_blanks(at, shape)
        if at[0] != c"\n":
            at = scan_row(at, end, shape, keys + count, values + count)
            if at == NULL:
                return UNCLEAN
            count += 1
        at += 1
    return count


cdef inline const uint8_t* scan_row(
    const uint8_t* at, const uint8_t* end, RowShape shape, uint64_t* key, uint64_t* value
) noexcept nogil:
    """Returns where the row's newline is, or NULL if the row is not clean."""
    cdef Py_ssize_t cell = 0, needed = max(shape.key, shape.value) + 1
    cdef const uint8_t* start
    cdef uint64_t number
    key[0] = 0
    while True:
        if cell == shape.key or cell == shape.value:
            start = at
            at = read_digits(at, end, &number)
            if at == start or overflows(start, at):
                return NULL
            if cell == shape.value:
                value[0] = number
            if cell == shape.key:
                if start[0] == c"0" and at - start > 1:  # As a key, 007 is not 7.
                    return NULL
                key[0] = number
        else:
            at = past_cell(at, shape, cell == 0)
            if at == NULL:
                return NULL
        cell += 1

        start, at = at, past_blanks(at, shape)
        if at[0] == c"\n":
            return at if cell >= needed and shape.width in (0, cell) else NULL
        if shape.delimiter == c" ":
            if at == start:  # Something other than a blank follows the digits.
                return NULL
        elif at[0] == shape.delimiter:
            at = past_blanks(at + 1, shape)
        else:
            return NULL
        if shape.width == 0 and cell == needed:
            return <const uint8_t*>memchr(at, c"\n", end - at)


cdef inline const uint8_t* past_cell(
    const uint8_t* at, RowShape shape, bint is_first
) noexcept nogil:
    """Where a cell that is not wanted ends, or NULL if that takes more care to tell."""
    cdef bint is_spaced = shape.delimiter == c" "
    while at[0] != c"\n" and at[0] != shape.delimiter and not (is_spaced and at[0] == c"\t"):
        if is_first and at[0] in b"#%":  # The line may be a comment.
            return NULL
        if is_spaced and not c" " <= at[0] <= c"~":  # Unicode has other spaces.
            return NULL
        at += 1
    return at


cdef inline const uint8_t* past_blanks(const uint8_t* at, RowShape shape) noexcept nogil:
    """A tab is a blank only where spaces part the cells."""
    while at[0] == c" " or (at[0] == c"\t" and shape.delimiter == c" "):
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
    while c"0" <= at[0] <= c"9":
        value = value * 10 + (at[0] - c"0")
        at += 1
    number[0] = value
    return at


cdef inline bint are_digits(uint64_t word) noexcept nogil:
    """Whether each byte is from 0x30 to 0x39: it starts with a 3, and still does with 6 added."""
    cdef uint64_t ones = 0x0101010101010101ULL
    cdef uint64_t threes = 0x30 * ones, high_halves = 0xF0 * ones
    return (word & high_halves) == threes and ((word + 6 * ones) & high_halves) == threes


cdef inline uint64_t eight_digits(uint64_t word) noexcept nogil:
    """Joins neighbours into numbers of two digits, then four, then eight.

    The first digit is in the highest byte, and a digit's value is the low half of its character.
    """
    word = (word >> 8 & 0x000F000F000F000FULL) * 10 + (word & 0x000F000F000F000FULL)
    word = (word >> 16 & 0x000000FF000000FFULL) * 100 + (word & 0x000000FF000000FFULL)
    return (word >> 32) * 10_000 + (word & 0xFFFFULL)


cdef inline bint overflows(const uint8_t* at, const uint8_t* end) noexcept nogil:
    """Whether these digits stand for more than 64 bits hold."""
    cdef uint64_t value = 0, digit
    if end - at < MAX_DIGITS:
        return False
    while at < end:
        digit = at[0] - c"0"
        if value > (UINT64_MAX - digit) // 10:
            return True
        value = value * 10 + digit
        at += 1
    return False


cdef inline char* put_number(char* out, uint64_t value, const char* two_digits) noexcept nogil:
    """Returns where the number ends. It writes MAX_DIGITS bytes, as a fixed length is quicker."""
    cdef char[2 * MAX_DIGITS] digits  # The number ends in the middle, so the copy stays inside.
    cdef Py_ssize_t first = MAX_DIGITS
    while True:
        first -= 2
        memcpy(digits + first, two_digits + 2 * (value % 100), 2)
        value //= 100
        if value == 0:
            break
    if digits[first] == c"0":  # The first two may be only one.
        first += 1
    memcpy(out, digits + first, MAX_DIGITS)
    return out + MAX_DIGITS - first
