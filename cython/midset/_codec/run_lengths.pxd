from libc.stdint cimport uint64_t

from midset._codec.finite cimport Code
from midset._codec.streams cimport BitReader, BitWriter


cdef write_runs(Code code, BitWriter writer, bits, bint common)
cdef read_runs(Code code, BitReader reader, uint64_t length, bint common)
