"""Sorts a collection's cells by their ids, in linear time and bounded memory.

The cells come by rising position, and every step is stable, so each column comes out in order.
Few cells take one counting sort. Many are dealt into strips of ids, a pile at a time, and
then the strips are taken a few at a time, in the same way.
"""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from midset._collection.pairs.growing import GrowingSet
from midset._collection.pairs.sorting import concatenated
from midset._collection.parts import Batch, Part, cuts_of, pieces_of, sets_in, single
from midset._collection.rows import distribute
from midset._host.disk.scratch import Shelf
from midset._host.progress import report

CellColumns: TypeAlias = tuple[NDArray[Any], ...]  # ids, positions, and perhaps counts

PILE = 1 << 22  # the cells, and the ids, of one counting sort
_STRIP_BITS = 7
_IN_MEMORY = 1 << 25  # cells. Any more wait on disk.


def cells_of(parts: Iterable[Part], sets: int) -> Iterator[CellColumns]:
    first, dtype = 0, np.uint32 if sets < 2**32 else np.uint64
    for part in parts:
        report("transposing", first, sets)
        for batch in [part] if isinstance(part, Batch) else pieces_of(part):
            positions = np.arange(first, first + len(batch), dtype=dtype)
            cells = batch.values, positions.repeat(np.diff(batch.offsets).astype(np.intp))
            yield cells if batch.counts is None else (*cells, batch.counts)
        first += sets_in(part)


def columns_of(
    cells: Iterable[CellColumns], ids: range, has_counts: bool, folder: str | None
) -> Iterator[Batch]:
    """A set for each id. One that is larger than a pile is alone in its batch."""
    piles = _piled(cells)
    first = list(islice(piles, 2))
    if len(first) < 2 and len(ids) <= PILE:
        nothing: CellColumns = (np.empty(0, np.uint32),) * (2 + has_counts)
        keys, *rest = first[0] if first else nothing
        offsets, moved = distribute(keys, ids.start, 0, len(ids), rest)
        yield Batch(offsets, *moved)
    elif len(ids) == 1:
        column = GrowingSet(folder)
        for _, *rest in chain(first, piles):
            column.add(single(*rest))
        yield column.whole()
    else:
        for some_cells, some_ids in _in_strips(chain(first, piles), ids, folder):
            yield from columns_of(some_cells, some_ids, has_counts, folder)


def _piled(chunks: Iterable[CellColumns]) -> Iterator[CellColumns]:
    """Joins chunks for as long as they fit a pile."""
    held: list[CellColumns] = []
    size = 0
    for chunk in chunks:
        if size and len(chunk[0]) and size + len(chunk[0]) > PILE:
            yield concatenated(held)
            held, size = [], 0
        if len(chunk[0]):
            held.append(chunk)
            size += len(chunk[0])
    if size:
        yield concatenated(held)


def _in_strips(
    piles: Iterable[CellColumns], ids: range, folder: str | None
) -> Iterator[tuple[Iterator[CellColumns], range]]:
    """Stretches of the ids with their cells. Each fits a pile, or else is a single strip."""
    shift = max((len(ids) - 1).bit_length() - _STRIP_BITS, 0)
    strips, shelf = ((len(ids) - 1) >> shift) + 1, Shelf(folder)
    dealt: list[tuple[NDArray[np.int64], list[Any]]] = []  # of each pile, the strips and columns
    weights = np.arange(strips + 1, dtype=np.int64) << shift  # of the ids and the cells before each
    for pile in piles:
        offsets, moved = distribute(pile[0], ids.start, shift, strips, list(pile))
        is_far = len(dealt) * PILE >= _IN_MEMORY
        dealt.append((offsets, [shelf.put(each) if is_far else each for each in moved]))
        weights += offsets

    def cells(start: int, stop: int) -> Iterator[CellColumns]:
        for offsets, shelved in dealt:
            yield tuple(each[int(offsets[start]) : int(offsets[stop])] for each in shelved)

    for start, stop in cuts_of(weights, PILE):
        yield cells(start, stop), ids[start << shift : stop << shift]
    shelf.close()
