from midset._codec.finite cimport Code
from midset._codec.streams cimport BitReader, BitWriter


cdef length_many(Code code, values, bounds)
cdef write_many(Code code, BitWriter writer, values, bounds)
cdef read_many(Code code, BitReader reader, bounds)
