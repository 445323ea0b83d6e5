from libc.stdint cimport uint64_t

from midset._bitio cimport BitReader, BitWriter
from midset._finite cimport Code


cdef write_runs(Code code, BitWriter writer, bits, bint common)
cdef read_runs(Code code, BitReader reader, uint64_t length, bint common)
