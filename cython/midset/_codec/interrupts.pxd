# Lets Ctrl-C stop a compiled loop, with or without the GIL.

from cpython.exc cimport PyErr_CheckSignals
from cpython.module cimport PyImport_ImportModule
from libc.stdint cimport uint64_t
from libc.time cimport CLOCKS_PER_SEC, clock


cdef extern from "_codec/per_thread.h" nogil:
    void point_at_own "midset_point_at_own" (void* pointer)


cdef extern from "Python.h" nogil:
    void* _python_thread "PyGILState_GetThisThreadState" ()


cdef enum:
    # Reading the clock is a system call, and taking the GIL can mean a wait of 5 ms.
    WORK_PER_CLOCK = 1 << 18
    LOOKS_PER_SECOND = 10
    NOW_AND_THEN = 1024


cdef struct Vigil:
    uint64_t work  # since the clock was read
    uint64_t looked  # when signals were last looked for


cdef inline int heed_interrupts(uint64_t work) except -1 nogil:
    """Call this as a long loop goes, with about as many members as it has handled since.

    It takes a few nanoseconds, so give it a block or a set at a time. It may run a signal's
    handler, which is any Python code: nothing that is shared may be half changed.
    """
    cdef Vigil* vigil = NULL
    point_at_own(vigil)
    vigil.work += work
    return _look(vigil) if vigil.work >= WORK_PER_CLOCK else 0


cdef inline int heed_now_and_then(uint64_t step) except -1 nogil:
    """The same for a loop that counts its steps, each of which is a block's work at most."""
    return heed_interrupts(64 * NOW_AND_THEN) if (step + 1) % NOW_AND_THEN == 0 else 0


cdef inline int _look(Vigil* vigil) except -1 nogil:
    cdef uint64_t now = <uint64_t>clock()
    vigil.work = 0
    # A thread that Python did not start may be waited for by the one that has the GIL.
    if (now - vigil.looked) * LOOKS_PER_SECOND >= <uint64_t>CLOCKS_PER_SEC and _python_thread():
        vigil.looked = now
        with gil:
            PyErr_CheckSignals()
            PyImport_ImportModule("midset._host.interrupts").raise_if_abandoned()
    return 0
