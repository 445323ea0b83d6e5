"""Sorts more pairs of integers than memory holds: a pile at a time, and then by merging the piles.

A pile lies on disk in pages. The merge reads the pages of all piles in the order of their first
pairs, so whatever comes before the next page's first pair has been read, and can go out.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, BinaryIO, TypeAlias
from weakref import finalize

import numpy as np
from numpy.typing import NDArray

from midset._host.disk.scratch import scratch_file
from midset._host.progress import report
from midset._sets.csr import sorted_rows

Integers: TypeAlias = NDArray[Any]
Pairs: TypeAlias = tuple[Integers, Integers]  # keys, and unsigned ids

PAGE = 1 << 11
ROUND = 1 << 9  # the pages that are merged at once, at least


def sort_pairs(keys: Integers, ids: Integers) -> Pairs:
    """The distinct pairs, by key and then by id. The keys are 64 bits wide, and there are some."""
    low, width = keys.min(), int(ids.max()).bit_length()
    if max((int(keys.max()) - int(low)).bit_length(), 1) + width > 64:
        order = keys.argsort()
        distinct, offsets = groups(keys[order])
        offsets, ids = sorted_rows(offsets, ids[order])
        return np.repeat(distinct, np.diff(offsets)), ids
    # Sorting each pair as one word is several times quicker.
    words = (keys - low).view(np.uint64)
    words <<= np.uint64(width)
    words |= ids
    words.sort()
    is_new = _is_new(words)
    words = words if is_new.all() else words[is_new]
    ids = (words & np.uint64((1 << width) - 1)).astype(ids.dtype, copy=False)
    words >>= np.uint64(width)
    keys = words.view(keys.dtype)
    keys += low
    return keys, ids


def groups(keys: Integers) -> tuple[Integers, NDArray[np.int64]]:
    """The distinct ones among sorted keys, and the offsets of their stretches."""
    starts = np.flatnonzero(_is_new(keys))
    return keys[starts], np.append(starts, len(keys)).astype(np.int64, copy=False)


def _is_new(ordered: Integers) -> NDArray[np.bool_]:
    is_new = np.ones(len(ordered), bool)
    np.not_equal(ordered[1:], ordered[:-1], out=is_new[1:])
    return is_new


@dataclass(frozen=True)
class _Stretch:
    """An array in a file."""

    file: BinaryIO
    place: int
    dtype: np.dtype[Any]
    count: int

    def pages(self, start: int, stop: int) -> Integers:
        size = self.dtype.itemsize
        self.file.seek(self.place + size * PAGE * start)
        data = self.file.read(size * (min(PAGE * stop, self.count) - PAGE * start))
        return np.frombuffer(data, self.dtype)


class Piles:
    """Sorted piles of pairs in a temporary file."""

    def __init__(self, folder: str | None) -> None:
        self._file = scratch_file(folder)
        self.close = finalize(self, self._file.close)
        self._piles: list[tuple[_Stretch, _Stretch]] = []
        self._heads: list[Pairs] = []  # of each pile, the first pair of each page

    def add(self, keys: Integers, ids: Integers) -> None:
        self._piles.append((self._store(keys), self._store(ids)))
        self._heads.append((keys[::PAGE].copy(), ids[::PAGE].copy()))

    def _store(self, array: Integers) -> _Stretch:
        if array.min() >= 0 and int(array.max()) < 2**32:
            array = array.astype(np.uint32, copy=False)
        stretch = _Stretch(self._file, self._file.tell(), array.dtype, len(array))
        self._file.write(array.data)
        return stretch

    def merged(self, final: Callable[[Integers, Integers], Pairs]) -> Iterator[Pairs]:
        """Every distinct pair in order, as `final` maps it. That must keep each pile in order."""
        heads = [final(*each) for each in self._heads]
        owners = np.repeat(np.arange(len(heads)), [len(keys) for keys, _ in heads])
        head_keys, head_ids = concatenated(heads)
        order = np.lexsort((head_ids, head_keys))
        read = [0] * len(heads)
        held: list[Pairs] = []
        # Up to a page of each pile is held over, so a round must outweigh that.
        step = max(ROUND, 2 * len(heads))
        for start in range(0, len(order), step):
            report("grouping", start, len(order))
            counts = np.bincount(owners[order[start : start + step]])
            for pile in np.flatnonzero(counts):
                pages = read[pile], read[pile] + int(counts[pile])
                held.append(final(*(each.pages(*pages) for each in self._piles[pile])))
                read[pile] = pages[1]
            keys, ids = sort_pairs(*concatenated(held))
            cut = len(keys)
            if start + step < len(order):
                key, bound = head_keys[order[start + step]], head_ids[order[start + step]]
                low, high = keys.searchsorted(key), keys.searchsorted(key, "right")
                cut = int(low + ids[low:high].searchsorted(bound))
            held = [(keys[cut:].copy(), ids[cut:].copy())]
            if cut:
                yield keys[:cut], ids[:cut]
        report("grouping", len(order), len(order))
        self.close()


def concatenated(pairs: list[Pairs]) -> Pairs:
    return np.concatenate([keys for keys, _ in pairs]), np.concatenate([ids for _, ids in pairs])
