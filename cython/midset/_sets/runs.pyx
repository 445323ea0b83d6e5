"""A set to and from its runs of consecutive members, each given by its first and its last."""

from libc.stdint cimport UINT64_MAX, uint64_t

from midset._codec.views cimport View
from midset._engine.encoder.sources cimport RunList, Source
from midset._engine.fields cimport HEIGHTS, STARTS

import numpy as np


def source_of_runs(firsts, lasts):
    """The firsts must not fall, and none is above its last. The runs may overlap."""
    cdef View first_view = View(np.require(firsts, np.uint64, "CA"))
    cdef View last_view = View(np.require(lasts, np.uint64, "CA"))
    cdef const uint64_t* first = <const uint64_t*>first_view.data
    cdef const uint64_t* last = <const uint64_t*>last_view.data
    cdef RunList runs = RunList(1)
    cdef uint64_t i, start, largest = 0
    for i in range(min(first_view.size, last_view.size) // 8):
        if i and last[i] <= largest:
            continue
        start = max(first[i], largest + 1) if i else first[i]
        largest = last[i]
        # The length of the widest run would wrap to 0. One less is past the limit too.
        runs.append(start, min(largest - start, UINT64_MAX - 1) + 1)
    return runs


def runs_of(Source source not None):
    """The firsts and the lasts of the source of a set."""
    heights, starts = np.empty(source.runs, np.uint64), np.empty(source.runs + 1, np.uint64)
    cdef View height_view = View(heights), start_view = View(starts)
    source.rewind()
    source.read(HEIGHTS, <uint64_t*>height_view.data, source.runs)
    source.rewind()
    source.read(STARTS, <uint64_t*>start_view.data, source.runs)
    starts[source.runs] = source.count
    return heights + starts[: source.runs], heights + (starts[1:] - np.uint64(1))
