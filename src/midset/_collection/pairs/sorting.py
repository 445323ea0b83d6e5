"""Sorts more pairs of integers than memory holds: a pile at a time, and then by merging the piles.

A pile lies on disk in pages. The merge reads the pages of all piles in the order of their first
pairs, so whatever comes before the next page's first pair has been read, and can go out.
"""

from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from midset._host.disk.scratch import Shelf, Shelved
from midset._host.progress import report
from midset._sets.csr import counted_rows, sorted_rows

Integers: TypeAlias = NDArray[Any]
PairColumns: TypeAlias = tuple[Integers, ...]  # keys, unsigned ids, and perhaps unsigned counts

PAGE = 1 << 11
ROUND = 1 << 9  # the pages that are merged at once, at least


def sort_pairs(keys: Integers, ids: Integers, *counts: Integers) -> PairColumns:
    """The distinct pairs, by key and then by id. The keys are 64 bits wide, and there are some."""
    sort: Callable[..., Any] = counted_rows if counts else sorted_rows
    low, width = keys.min(), int(ids.max()).bit_length()
    if max((int(keys.max()) - int(low)).bit_length(), 1) + width > 64:
        order = keys.argsort()
        distinct, offsets = groups(keys[order])
        offsets, *columns = sort(offsets, ids[order], *(each[order] for each in counts))
        return np.repeat(distinct, np.diff(offsets).astype(np.intp)), *columns
    # Sorting each pair as one word is several times quicker.
    words = (keys - low).view(np.uint64)
    words <<= np.uint64(width)
    words |= ids
    _, words, *totals = sort(np.array([0, len(words)], np.int64), words, *counts, in_place=True)
    ids = (words & np.uint64((1 << width) - 1)).astype(ids.dtype, copy=False)
    words >>= np.uint64(width)
    keys = words.view(keys.dtype)
    keys += low
    return keys, ids, *totals


def groups(keys: Integers) -> tuple[Integers, NDArray[np.int64]]:
    """The distinct ones among sorted keys, and the offsets of their stretches."""
    offsets = np.flatnonzero(np.concatenate([[True], keys[1:] != keys[:-1], [True]]))
    return keys[offsets[:-1]], offsets.astype(np.int64, copy=False)


class Piles:
    """Sorted piles of pairs in a temporary file."""

    def __init__(self, folder: str | None) -> None:
        self._shelf = Shelf(folder)
        self._piles: list[list[Shelved]] = []
        self._heads: list[PairColumns] = []  # of each pile, the first pair of each page

    def add(self, *columns: Integers) -> None:
        self._piles.append([self._shelf.put(_narrowed(each)) for each in columns])
        self._heads.append(tuple(each[::PAGE].copy() for each in columns[:2]))

    def merged(self, final: Callable[..., PairColumns]) -> Iterator[PairColumns]:
        """Every distinct pair in order, as `final` maps it. That must keep each pile in order."""
        heads = [final(*each) for each in self._heads]
        owners = np.repeat(np.arange(len(heads)), [len(keys) for keys, _ in heads])
        head_keys, head_ids = concatenated(heads)
        order = np.lexsort((head_ids, head_keys))
        read = [0] * len(heads)
        held: list[PairColumns] = []
        # Up to a page of each pile is held over, so a round must outweigh that.
        step = max(ROUND, 2 * len(heads))
        for start in range(0, len(order), step):
            report("grouping", start, len(order))
            pages = np.bincount(owners[order[start : start + step]])
            for pile in np.flatnonzero(pages):
                span = slice(read[pile], read[pile] + PAGE * int(pages[pile]))
                held.append(final(*(each[span] for each in self._piles[pile])))
                read[pile] = span.stop
            keys, ids, *_ = columns = sort_pairs(*concatenated(held))
            cut = len(keys)
            if start + step < len(order):
                key, bound = head_keys[order[start + step]], head_ids[order[start + step]]
                low, high = keys.searchsorted(key), keys.searchsorted(key, "right")
                cut = int(low + ids[low:high].searchsorted(bound))
            held = [tuple(each[cut:].copy() for each in columns)]
            if cut:
                yield tuple(each[:cut] for each in columns)
        report("grouping", len(order), len(order))
        self._shelf.close()


def _narrowed(array: Integers) -> Integers:
    is_narrow = array.min() >= 0 and int(array.max()) < 2**32
    return array.astype(np.uint32, copy=False) if is_narrow else array


def concatenated(chunks: list[PairColumns]) -> PairColumns:
    return chunks[0] if len(chunks) == 1 else tuple(map(np.concatenate, zip(*chunks, strict=True)))
