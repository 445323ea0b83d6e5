"""Loops over the three scalar forms of the finite-universe code, for sections/forms.py."""

from libc.stdint cimport uint64_t, uint8_t

from midset._codec.bits cimport Reader, Writer, peek, put_short, reader_of, writer_of
from midset._engine.kernel.codeword cimport linear_shift, make_midpoint, read_code, read_midpoint
from midset._engine.rules cimport LOW, Midpoint, Rule, read_offset, write_offset


def write_branching(uint8_t[::1] data, unsigned int k, uint64_t[::1] bounds, uint64_t[::1] values):
    cdef Writer writer = writer_of(&data[0], len(data))
    cdef Py_ssize_t i
    for i in range(len(bounds)):
        write_offset(&writer, Rule(LOW, (k - 1) & 7), Midpoint(bounds[i], 0), values[i])


def write_free(uint8_t[::1] data, unsigned int k, uint64_t[::1] bounds, uint64_t[::1] values):
    cdef Writer writer = writer_of(&data[0], len(data))
    cdef uint64_t bits, length
    cdef Py_ssize_t i
    for i in range(len(bounds)):
        bits = make_midpoint(Rule(LOW, (k - 1) & 7), values[i], bounds[i], &length)
        put_short(&writer, bits, length)


def read_branching(uint8_t[::1] data, unsigned int k, uint64_t[::1] bounds, uint64_t[::1] values):
    cdef Reader reader = reader_of(&data[0], len(data))
    cdef Py_ssize_t i
    for i in range(len(bounds)):
        values[i] = read_offset(&reader, Rule(LOW, (k - 1) & 7), Midpoint(bounds[i], 0))


def read_free(uint8_t[::1] data, unsigned int k, uint64_t[::1] bounds, uint64_t[::1] values):
    cdef Reader reader = reader_of(&data[0], len(data))
    cdef uint64_t shift, length
    cdef Py_ssize_t i
    for i in range(len(bounds)):
        shift = linear_shift(k - 1, bounds[i])
        values[i] = read_code(peek(&reader), bounds[i], shift, shift + 1, &length)
        reader.position += length


def read_mixed(uint8_t[::1] data, unsigned int k, uint64_t[::1] bounds, uint64_t[::1] values):
    cdef Reader reader = reader_of(&data[0], len(data))
    cdef uint64_t length
    cdef Py_ssize_t i
    for i in range(len(bounds)):
        values[i] = read_midpoint(Rule(LOW, (k - 1) & 7), peek(&reader), bounds[i], &length)
        reader.position += length
