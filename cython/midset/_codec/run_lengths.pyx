"""Run-length coding in a finite universe: the use that gives Larsson's paper its title.

A bitarray is a series of runs of its common bit, each ended by one rare bit or by the end of
the array. The bits that remain bound each run, so the last run needs no terminator.
"""

from libc.stdint cimport uint64_t, uint8_t

from midset._codec.bits cimport Reader, Writer, overflowed, overran
from midset._codec.codes cimport read_ones
from midset._codec.finite cimport Code, Tree, finite_length, read_finite, tree_of, write_finite
from midset._codec.interrupts cimport heed_now_and_then
from midset._codec.streams cimport BitReader, BitWriter, check_codeword
from midset._codec.views cimport View

from bitarray import bitarray


cdef write_runs(Code code, BitWriter writer, bits, bint common):
    if not isinstance(bits, bitarray):
        raise TypeError(f"bits must be a bitarray, not {type(bits).__name__}")
    cdef BitReader ones = BitReader(bits if common else ~bits)
    cdef BitWriter apart = BitWriter()
    apart.reserve(code_runs(code, ones.state, NULL))
    code_runs(code, ones.state, &apart.state)
    if overflowed(&apart.state):
        raise RuntimeError("the bits changed while they were being written")
    return writer.append(apart)


cdef uint64_t code_runs(Code code, Reader ones, Writer* writer) except? 0:
    """The bits that the runs of ones take. They are also written, unless `writer` is NULL."""
    cdef uint64_t run, length, total = 0, runs = 0
    cdef Tree tree
    while ones.position < ones.end:
        tree = tree_of(code, ones.end - ones.position)
        run = read_ones(&ones, tree.bound)
        ones.position += 1
        length = finite_length(tree, run)
        check_codeword(length)
        total, runs = total + length, runs + 1
        heed_now_and_then(runs)
        if writer:
            write_finite(writer, tree, run)
    return total


cdef read_runs(Code code, BitReader reader, uint64_t length, bint common):
    rare = bitarray(length, endian="big")
    cdef View view = View(rare, True)
    cdef Reader ahead = reader.state
    cdef uint64_t start = ahead.position, at = 0, runs = 0
    while at < length and not overran(&ahead):
        at += read_finite(&ahead, tree_of(code, length - at))
        if at < length:
            (<uint8_t*>view.data)[at >> 3] |= 0x80 >> (at & 7)
            at += 1
        runs += 1
        heed_now_and_then(runs)
    reader.move_on(start, ahead.position)
    if common:
        rare.invert()
    return rare
