from midset._codec.finite cimport Code


cdef class FiniteCode:
    cdef Code code
    cdef object _m2  # a Python integer, as it can pass 2^64
