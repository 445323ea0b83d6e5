from libc.stdint cimport uint64_t

from midset._codec.bits cimport Reader, Writer


cdef class BitWriter:
    cdef Writer state

    cdef int reserve(self, uint64_t bits) except -1
    cdef object append(self, BitWriter apart)


cdef class BitReader:
    cdef Reader state
    cdef Py_buffer view

    cdef int check_end(self, uint64_t start) except -1
    cdef int move_on(self, uint64_t start, uint64_t stop) except -1


cdef uint64_t in_range(number, str name, uint64_t least, uint64_t most) except? 0
cdef uint64_t as_word(number, str name) except? 0
cdef int check_codeword(uint64_t bits) except -1
