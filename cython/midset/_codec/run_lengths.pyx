"""Run-length coding in a finite universe: the use that gives Larsson's paper its title.

A bitarray is a series of runs of its common bit, each ended by one rare bit or by the end of
the array. The bits that remain bound each run, so the last run needs no terminator.
"""

from cpython.buffer cimport PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer
from libc.stdint cimport uint64_t, uint8_t

from midset._codec.bits cimport Reader, Writer, overran
from midset._codec.codes cimport read_ones
from midset._codec.finite cimport Code, Tree, finite_length, read_finite, tree_of, write_finite
from midset._codec.streams cimport BitReader, BitWriter, check_codeword

from bitarray import bitarray


cdef write_runs(Code code, BitWriter writer, bits, bint common):
    if not isinstance(bits, bitarray):
        raise TypeError(f"bits must be a bitarray, not {type(bits).__name__}")
    cdef BitReader ones = BitReader(bits if common else ~bits)
    # Measuring first means that an error leaves the writer as it was.
    cdef uint64_t total = code_runs(code, ones.state, NULL)
    writer.reserve(total)
    return code_runs(code, ones.state, &writer.state)


cdef uint64_t code_runs(Code code, Reader ones, Writer* writer) except? 0:
    """The bits that the runs of ones take. They are also written, unless `writer` is NULL."""
    cdef uint64_t run, length, total = 0
    cdef Tree tree
    while ones.position < ones.end:
        tree = tree_of(code, ones.end - ones.position)
        run = read_ones(&ones, tree.bound)
        ones.position += 1
        length = finite_length(tree, run)
        check_codeword(length)
        total += length
        if writer:
            write_finite(writer, tree, run)
    return total


cdef read_runs(Code code, BitReader reader, uint64_t length, bint common):
    cdef uint64_t start, at = 0
    cdef Py_buffer view
    rare = bitarray(length, endian="big")
    start = reader.state.position
    PyObject_GetBuffer(rare, &view, PyBUF_WRITABLE)
    while at < length and not overran(&reader.state):
        at += read_finite(&reader.state, tree_of(code, length - at))
        if at < length:
            (<uint8_t*>view.buf)[at >> 3] |= 0x80 >> (at & 7)
            at += 1
    PyBuffer_Release(&view)
    reader.check_end(start)
    if common:
        rare.invert()
    return rare
