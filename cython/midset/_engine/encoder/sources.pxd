from libc.stdint cimport uint64_t


cdef class Source:
    cdef readonly uint64_t count
    cdef readonly uint64_t slope
    cdef readonly uint64_t runs
    cdef uint64_t low  # the first height
    cdef uint64_t high  # the last
    cdef uint64_t rank  # the members passed since `rewind`

    cdef int rewind(self) except -1 nogil
    cdef int read(self, int role, uint64_t* out, uint64_t count) except -1 nogil
    cdef int read_runs(self, uint64_t* heights, uint64_t* starts) except -1 nogil


cdef class RunSource(Source):
    cdef uint64_t height  # the current run's
    cdef uint64_t left  # its members that `read` has not given yet

    cdef bint next_run(self) except -1 nogil
    cdef int survey(self) except -1 nogil


cdef class RunList(Source):
    cdef uint64_t* heights
    cdef uint64_t* starts
    cdef uint64_t room
    cdef uint64_t at

    cdef int reserve(self, uint64_t room) except -1 nogil
    cdef int append(self, uint64_t first, uint64_t length) except -1 nogil


cdef Source quick_to_reread(Source source)
