"""The number of members that each of some sets shares with each of some others.

In each window of the number line, a set is dense or sparse by its pieces there. The line between
them is drawn where the three ways together should take least time:

| The two sets | The way                                                                   |
| Both dense   | Their bitmaps are ANDed, and the ones counted                             |
| One dense    | The other's pieces look themselves up in its bitmap                       |
| Both sparse  | One side's pieces are sorted together, so that only those that meet count |
"""

from collections.abc import Callable
from functools import partial
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from midset._collection.across.combining import Window, windows_of
from midset._collection.across.pairwise import (
    Bitmaps,
    Lists,
    add_by_bitmaps,
    add_by_joining,
    add_by_probing,
)
from midset._collection.parts import BATCH, Batch, gathered
from midset._engine.decoder.stored import Stored
from midset._host.workers import in_order
from midset._sets.batches import sorted_with_order

Words = NDArray[np.int64]

_DENSITIES = (1 / 16, 1 / 4, 1, 4, inf)  # the lines that are tried, in pieces for each word

# Rough nanoseconds: for a word of two bitmaps, a look-up in one, a sparse piece, and two that meet.
_WORD, _PROBE, _PIECE, _MEETING = 0.25, 2.5, 60, 3


def count_overlaps(
    short: Batch, long: list[Stored], rows: Words, columns: Words, threads: int
) -> Words:
    """`rows` and `columns` are distinct places among the short sets followed by the long."""
    matrix = np.zeros((len(rows), len(columns)), np.int64)
    # The system clears memory at its first touch, which is slow. Here Ctrl-C is heard meanwhile.
    for some in np.array_split(matrix, matrix.size // BATCH + 1):
        some[:, 0] = 0
    row_cells = np.arange(len(rows), dtype=np.int64) * len(columns)
    column_cells = np.arange(len(columns), dtype=np.int64)

    def add(by: Callable[..., None], *arguments: Any) -> None:
        share = partial(by, matrix, *arguments, shares=threads)
        for _ in in_order(share, range(threads), threads):
            pass

    for window in windows_of(short, long):
        offsets, firsts, lasts = window
        if not len(firsts):
            continue
        start, sizes = int(firsts.min()) // 64 * 64, np.diff(offsets)
        words = (int(lasts.max()) - start) // 64 + 1
        costs = partial(_time_of, sizes[rows], sizes[columns], words, rows is columns)
        is_dense = sizes >= min(_DENSITIES, key=costs) * words
        a = _Side(window, is_dense, rows, row_cells)
        b = _Side(window, is_dense, columns, column_cells)
        marked = a.mark(start, words)
        b.mark(start, words, marked if rows is columns else None)
        add(add_by_bitmaps, a.dense, b.dense, rows is columns)
        add(add_by_probing, a.sparse, b.dense)
        add(add_by_probing, b.sparse, a.dense)
        add(add_by_joining, a.sparse, b.sparse_as_one(), False)
        if b.has_runs:
            add(add_by_joining, b.sparse, a.sparse_as_one(), True)
    return matrix


def _time_of(rows: Words, columns: Words, words: int, mirrored: bool, density: float) -> float:
    """From the pieces of each set. It supposes that the sparse ones are evenly spread."""
    (dense_a, sparse_a), (dense_b, sparse_b) = (
        (int((sizes >= density * words).sum()), float(sizes[sizes < density * words].sum()))
        for sizes in (rows, columns)
    )
    return (
        _WORD * words * (dense_a * dense_b / (1 + mirrored) + dense_a + dense_b)
        + _PROBE * (dense_a * sparse_b + dense_b * sparse_a)
        + _PIECE * (sparse_a + sparse_b)
        + _MEETING * sparse_a * sparse_b / (64 * words)
    )


class _Side:
    """The sets of the rows or of the columns, as they are in one window."""

    dense: Bitmaps

    def __init__(self, window: Window, is_dense: NDArray[Any], sets: Words, cells: Words) -> None:
        offsets, firsts, lasts = window
        is_dense = is_dense[sets]
        self._window = Lists(offsets, firsts, lasts, offsets)
        self._dense_sets, self._dense_cells = sets[is_dense], cells[is_dense]
        is_sparse = ~is_dense & (offsets[sets + 1] > offsets[sets])
        self.has_runs = lasts is not firsts
        starts = gathered(Batch(offsets, firsts), sets[is_sparse])
        ends = gathered(Batch(offsets, lasts), sets[is_sparse]) if self.has_runs else starts
        self._arrays = starts.offsets, starts.values, ends.values, cells[is_sparse]
        self.sparse = Lists(*self._arrays)

    def mark(self, start: int, words: int, marked: NDArray[Any] | None = None) -> NDArray[Any]:
        """Make the dense sets' bitmaps, or take those that the other side has `marked`."""
        sets = self._dense_sets
        rows = (
            np.zeros((len(sets), words if len(sets) else 0), np.uint64)
            if marked is None
            else marked
        )
        self.dense = Bitmaps(rows, start, self._dense_cells)
        if marked is None:
            self.dense.mark(self._window, sets)
        return rows

    def sparse_as_one(self) -> Lists:
        offsets, firsts, lasts, cells = self._arrays
        cells = np.repeat(cells, np.diff(offsets).astype(np.intp))
        if (order := sorted_with_order(firsts)[1]) is not None:
            firsts, lasts, cells = firsts[order], lasts[order], cells[order]
        return Lists(np.array([0, len(firsts)], np.int64), firsts, lasts, cells)
