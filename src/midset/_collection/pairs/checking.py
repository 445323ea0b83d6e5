"""Checks (key, id) pairs as they arrive, and gives them back in order."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import count
from typing import Any

import numpy as np

from midset._collection.intake.keys import as_keys, mixed_signs, mixed_types
from midset._collection.pairs.sorting import Integers, Pairs, Piles, concatenated, sort_pairs
from midset._host.workers import Pool
from midset._sets.csr import naming_rows
from midset._sets.values import as_column, as_unsigned, check_universe

PILE = 1 << 21  # the pairs that are sorted in memory


class SortedPairs:
    """Reads all the chunks at once. Iterating, once, gives the distinct pairs in order.

    If the keys are strings, they are in `names`, and a pair has its key's place in that list.
    """

    def __init__(
        self,
        chunks: Iterable[tuple[Any, Any]],
        folder: str | None,
        universe: int | None,
        threads: int,
    ) -> None:
        self.rows = self.lowest_key = self.highest_key = self.highest_id = 0
        # Until all strings are known, each goes by a code: the number of those that came before it.
        self._codes: defaultdict[str, int] = defaultdict(count().__next__)
        self._piles: Piles | None = None
        self._held: list[Pairs] = []
        self._pile_up(self._checked(chunks, universe), folder, threads)
        self.names = sorted(self._codes)
        self._places = np.empty(len(self.names), np.int64)
        self._places[self._coded(self.names)] = np.arange(len(self.names))
        self._codes.clear()

    def __iter__(self) -> Iterator[Pairs]:
        if self._piles is not None:
            yield from self._piles.merged(self._final)
        elif self._held:
            held, self._held = self._held, []
            yield sort_pairs(*concatenated([self._final(*each) for each in held]))

    @property
    def key_type(self) -> type[np.int64 | np.uint64]:
        return np.int64 if self.highest_key < 2**63 else np.uint64

    def _final(self, keys: Integers, ids: Integers) -> Pairs:
        keys = self._places[keys] if self.names else keys.astype(self.key_type, copy=False)
        return keys, ids.astype(np.uint32 if self.highest_id < 2**32 else np.uint64, copy=False)

    def _checked(self, chunks: Iterable[tuple[Any, Any]], universe: int | None) -> Iterator[Pairs]:
        """Copies of the chunks, cut to fit a pile."""
        for key_column, id_column in chunks:
            keys = as_keys(key_column, self.rows)
            with naming_rows(None, "row {}".format, self.rows):
                ids = as_unsigned(as_column(id_column))
                check_universe(ids, universe)
            if len(keys) != len(ids):
                has = "a key and no id" if len(keys) > len(ids) else "an id and no key"
                row = self.rows + min(len(keys), len(ids))
                raise ValueError(f"row {row}: there is {has}; the columns differ in length")
            if not len(ids):
                continue
            if self.rows and isinstance(keys, list) != bool(self._codes):
                raise mixed_types(keys[0] if isinstance(keys, list) else int(keys[0]), self.rows)
            codes = self._coded(keys) if isinstance(keys, list) else self._noted(keys)
            self.rows += len(ids)
            self.highest_id = max(self.highest_id, int(ids.max()))
            for start in range(0, len(ids), PILE):
                yield codes[start : start + PILE], ids[start : start + PILE].copy()

    def _coded(self, names: list[str]) -> Integers:
        return np.fromiter(map(self._codes.__getitem__, names), np.int64, len(names))

    def _noted(self, keys: Integers) -> Integers:
        self.lowest_key = min(self.lowest_key, int(keys.min()))
        self.highest_key = max(self.highest_key, int(keys.max()))
        if self.lowest_key < 0 and self.highest_key >= 2**63:
            row = int(np.argmax(keys.view(np.int64) < 0))
            raise mixed_signs(int(keys[row]), self.rows + row)
        return keys

    def _pile_up(self, chunks: Iterator[Pairs], folder: str | None, threads: int) -> None:
        """With a second thread, one pile is sorted while the next is read."""
        from concurrent.futures import Future

        sorting: Future[None] | None = None
        names: list[str] = []
        size = 0
        with Pool(1) as pool:
            for chunk in chunks:
                if size >= PILE:
                    self._piles = self._piles or Piles(folder)
                    if sorting is not None:
                        sorting.result()
                    if threads > 1:
                        sorting = pool.submit(_add, self._piles, *self._take(names))
                    else:
                        _add(self._piles, *self._take(names))
                    size = 0
                self._held.append(chunk)
                size += len(chunk[0])
            if sorting is not None:
                sorting.result()
        if self._piles is not None:
            _add(self._piles, *self._take(names))

    def _take(self, names: list[str]) -> tuple[Pairs, list[str]]:
        """All that is held, and `names` with the latest strings added, by their codes."""
        held, self._held = self._held, []
        latest = zip(range(len(self._codes) - len(names)), reversed(self._codes), strict=False)
        names += [name for _, name in latest][::-1]
        return concatenated(
            [(keys.astype(self.key_type, copy=False), ids) for keys, ids in held]
        ), names


def _add(piles: Piles, pairs: Pairs, names: list[str]) -> None:
    keys, ids = pairs
    if not names:
        return piles.add(*sort_pairs(keys, ids))
    codes = np.array(sorted(np.flatnonzero(np.bincount(keys)).tolist(), key=names.__getitem__))
    places = np.empty(len(names), np.int64)
    places[codes] = np.arange(len(codes))
    keys, ids = sort_pairs(places[keys], ids)
    piles.add(codes[keys], ids)
