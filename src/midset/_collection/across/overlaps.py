"""The number of members that each of some sets shares with each of some others.

In each window of the number line, a set is dense or sparse by its pieces there:

| The two sets | The way                                                                   |
| Both dense   | Their bitmaps are ANDed, and the ones counted                             |
| One dense    | The other's pieces look themselves up in its bitmap                       |
| Both sparse  | One side's pieces are sorted together, so that only those that meet count |
"""

from collections.abc import Callable
from functools import partial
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
from midset._collection.parts import Batch, gathered
from midset._engine.decoder.stored import Stored
from midset._host.workers import in_order
from midset._sets.batches import sorted_with_order

Words = NDArray[np.int64]

_WORDS_PER_PIECE = 2  # a set is dense if its bitmap takes no more


def count_overlaps(
    short: Batch, long: list[Stored], rows: Words, columns: Words, threads: int
) -> Words:
    """`rows` and `columns` are distinct places among the short sets followed by the long."""
    matrix = np.zeros((len(rows), len(columns)), np.int64)
    row_cells = np.arange(len(rows), dtype=np.int64) * len(columns)
    column_cells = np.arange(len(columns), dtype=np.int64)

    def add(by: Callable[..., None], *arguments: Any) -> None:
        share = partial(by, matrix, *arguments, shares=threads)
        for _ in in_order(share, range(threads), threads):
            pass

    for window in windows_of(short, long):
        if not len(window[1]):
            continue
        a, b = _Side(window, rows, row_cells), _Side(window, columns, column_cells)
        add(add_by_bitmaps, a.dense, b.dense, rows is columns)
        add(add_by_probing, a.sparse, b.dense)
        add(add_by_probing, b.sparse, a.dense)
        add(add_by_joining, a.sparse, b.sparse_as_one(), False)
        if b.has_runs:
            add(add_by_joining, b.sparse, a.sparse_as_one(), True)
    return matrix


class _Side:
    """The sets of the rows or of the columns, as they are in one window."""

    def __init__(self, window: Window, sets: Words, cells: Words) -> None:
        offsets, firsts, lasts = window
        start = int(firsts.min()) // 64 * 64
        words = (int(lasts.max()) - start) // 64 + 1
        sizes = offsets[sets + 1] - offsets[sets]
        is_dense = sizes >= -(-words // _WORDS_PER_PIECE)
        whole, words = Lists(offsets, firsts, lasts, offsets), words if is_dense.any() else 0
        self.dense = Bitmaps(whole, sets[is_dense], cells[is_dense], start, words)

        is_sparse = ~is_dense & (sizes > 0)
        self.has_runs = lasts is not firsts
        starts = gathered(Batch(offsets, firsts), sets[is_sparse])
        ends = gathered(Batch(offsets, lasts), sets[is_sparse]) if self.has_runs else starts
        self._arrays = starts.offsets, starts.values, ends.values, cells[is_sparse]
        self.sparse = Lists(*self._arrays)

    def sparse_as_one(self) -> Lists:
        offsets, firsts, lasts, cells = self._arrays
        cells = np.repeat(cells, np.diff(offsets).astype(np.intp))
        if (order := sorted_with_order(firsts)[1]) is not None:
            firsts, lasts, cells = firsts[order], lasts[order], cells[order]
        return Lists(np.array([0, len(firsts)], np.int64), firsts, lasts, cells)
