# Lets Ctrl-C stop a compiled loop, with or without the GIL.

from cpython.exc cimport PyErr_CheckSignals
from cpython.module cimport PyImport_ImportModule
from libc.stdint cimport uint64_t


cdef extern from * nogil:
    """
    #include <time.h>

    #if defined(_MSC_VER)
    #define MIDSET_PER_THREAD __declspec(thread)
    #else
    #define MIDSET_PER_THREAD __thread
    #endif

    /* Taking the GIL can mean a wait of 5 ms, so it is done ten times a second at most. Reading
       the clock is a system call, so that is done only after a good deal of work. */
    static inline int midset_is_time_to_look(uint64_t work) {
        static MIDSET_PER_THREAD uint64_t unclocked, looked;
        if ((unclocked += work) < 1 << 18) return 0;
        uint64_t now = (uint64_t)clock();
        unclocked = 0;
        if (now - looked < CLOCKS_PER_SEC / 10) return 0;
        looked = now;
        return 1;
    }
    """
    bint _is_time_to_look "midset_is_time_to_look" (uint64_t work)


cdef inline int heed_interrupts(uint64_t work) except -1 nogil:
    """Call this as a long loop goes, with about as many members as it has handled since.

    It takes a few nanoseconds, so give it a block or a set at a time. It may run a signal's
    handler, which is any Python code: nothing that is shared may be half changed.
    """
    if _is_time_to_look(work):
        with gil:
            PyErr_CheckSignals()
            PyImport_ImportModule("midset._host.interrupts").raise_if_abandoned()
    return 0
