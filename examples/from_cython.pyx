"""Uses midset from Cython, without the GIL. Build it with `cythonize -i from_cython.pyx`."""

from libc.stdint cimport int64_t, uint64_t, uint8_t

from midset cimport capi

import numpy as np


def distances(graph, uint64_t source):
    """The edges from `source` to each node, or -1. Set i of the collection has i's neighbours."""
    cdef uint64_t nodes = len(graph), head = 0, tail = 1, node, other, i
    cdef int64_t[::1] distance = np.full(nodes, -1, np.int64)
    cdef uint64_t[::1] queue = np.empty(nodes, np.uint64), neighbours = np.empty(nodes, np.uint64)
    distance[source], queue[0] = 0, source
    cdef capi.Sets* sets = capi.open_sets(graph)
    try:
        with nogil:
            while head < tail:
                node, head = queue[head], head + 1
                for i in range(capi.read_set(sets, node, &neighbours[0], nodes)):
                    other = neighbours[i]
                    if distance[other] < 0:
                        distance[other], queue[tail], tail = distance[node] + 1, other, tail + 1
    finally:
        capi.close_sets(sets)
    return np.asarray(distance)


def count_common(first, second):
    """The size of the intersection of two sets. Each cursor skips to the other's member."""
    cdef capi.Cursor* a = NULL
    cdef capi.Cursor* b = NULL
    cdef uint64_t x = 0, y = 0, common = 0
    cdef bint more
    try:
        a = capi.open_cursor(capi.as_sorted(first))
        b = capi.open_cursor(capi.as_sorted(second))
        with nogil:
            more = capi.cursor_next(a, &x) and capi.cursor_next(b, &y)
            while more:
                common += x == y
                more = capi.cursor_seek(a, y, &x) if x <= y else capi.cursor_seek(b, x, &y)
    finally:
        capi.close_cursor(a)
        capi.close_cursor(b)
    return common


def write_gaps(finite_code, members, uint64_t ceiling, bytearray out not None):
    """Code each gap under the bound of what is left up to `ceiling`. Returns the bits used."""
    cdef const capi.Code* code = capi.as_code(finite_code)
    cdef const capi.Sorted* values = capi.as_sorted(members)
    cdef uint8_t* data = out
    cdef uint64_t size = len(out), position = 0, last = 0, start = 0, stop, i
    cdef uint64_t chunk[4096]
    with nogil:
        while start < capi.length(values):
            stop = min(start + 4096, capi.length(values))
            capi.decode(values, start, stop, chunk)
            for i in range(stop - start):
                capi.code_write(code, data, size, &position, chunk[i] - last, ceiling - last)
                last = chunk[i]
            start = stop
    return position
