"""A set to and from its runs of consecutive members, each given by its first and its last."""

from libc.stdint cimport UINT64_MAX, uint64_t
from libc.stdlib cimport free
from libc.string cimport memset

from midset._engine.encoder.sources cimport RunList, Source
from midset._engine.fields cimport HEIGHTS, STARTS
from midset._engine.memory cimport allocate
from midset._engine.query.pieces cimport Workspace, first_of, free_workspace, last_of
from midset._engine.query.unite cimport unite
from midset._engine.rows cimport words_in
from midset._engine.shapes cimport SPARE, Pieces

import numpy as np


def source_of_runs(firsts, lasts):
    """No first is above its last. The runs may come in any order, and overlap."""
    cdef uint64_t count = min(len(firsts), len(lasts)), used = 0, i, span
    ends = np.zeros((2, count + SPARE), np.uint64)
    ends[0, :count], ends[1, :count] = firsts[:count], lasts[:count]
    cdef uint64_t* first = words_in(ends[0])
    cdef uint64_t* last = words_in(ends[1])
    cdef RunList runs = RunList(1)
    cdef Pieces united = Pieces(first, last, count, True)
    cdef Workspace space
    memset(&space, 0, sizeof(space))
    cdef Pieces* lists = <Pieces*>allocate(count, sizeof(Pieces))
    try:
        for i in range(count):  # Each stretch of runs that rise and lie apart is one list.
            if i == 0 or first[i] <= last[i - 1]:
                lists[used] = Pieces(first + i, last + i, 0, True)
                used += 1
            lists[used - 1].count += 1
        if used > 1:
            unite(lists, used, &space, &united)
        for i in range(united.count):
            # The length of the widest run would wrap to 0. One less is past the limit too.
            span = min(last_of(united, i) - first_of(united, i), UINT64_MAX - 1)
            runs.append(first_of(united, i), span + 1)
    finally:
        free(lists)
        free_workspace(&space)
    return runs


def runs_of(Source source not None):
    """The firsts and the lasts of the source of a set."""
    heights, starts = np.empty(source.runs, np.uint64), np.empty(source.runs + 1, np.uint64)
    source.rewind()
    source.read(HEIGHTS, words_in(heights), source.runs)
    source.rewind()
    source.read(STARTS, words_in(starts), source.runs)
    starts[source.runs] = source.count
    return heights + starts[: source.runs], heights + (starts[1:] - np.uint64(1))
