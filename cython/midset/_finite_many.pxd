from midset._bitio cimport BitReader, BitWriter
from midset._finite cimport Code


cdef length_many(Code code, values, bounds)
cdef write_many(Code code, BitWriter writer, values, bounds)
cdef read_many(Code code, BitReader reader, bounds)
