"""Checks (key, id) pairs as they arrive, and gives them back in order."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import count
from typing import Any

import numpy as np

from midset._collection.keys.checking import (
    as_keys,
    key_type,
    mixed_signs,
    mixed_types,
    string_order,
)
from midset._collection.pairs.sorting import Integers, PairColumns, Piles, concatenated, sort_pairs
from midset._host.workers import Pool
from midset._sets.counts import as_counts
from midset._sets.csr import naming_rows
from midset._sets.values import as_column, as_unsigned, check_universe

PILE = 1 << 21  # the pairs that are sorted in memory


class SortedPairs:
    """Reads all the chunks at once. Iterating, once, gives the distinct pairs in order.

    If the keys are strings, they are in `names`, and a pair has its key's place in that list.
    If `counting`, each pair has the sum of its counts, or where a chunk has none, of its repeats.
    """

    def __init__(
        self,
        chunks: Iterable[tuple[Any, ...]],
        folder: str | None,
        universe: int | None,
        threads: int,
        counting: bool,
    ) -> None:
        self._counting = counting
        self.rows = self.lowest_key = self.highest_key = self.highest_id = 0
        # Until all strings are known, each goes by a code: the number of those that came before it.
        self._codes: defaultdict[str, int] = defaultdict(count().__next__)
        self._piles: Piles | None = None
        self._held: list[PairColumns] = []
        self._pile_up(self._checked(chunks, universe), folder, threads)
        names = list(self._codes)
        self._codes.clear()
        order = string_order(names)
        self.names = [names[code] for code in order]
        self._places = np.empty(len(names), np.int64)
        self._places[order] = np.arange(len(names))

    def __iter__(self) -> Iterator[PairColumns]:
        if self._piles is not None:
            yield from self._piles.merged(self._final)
        elif self._held:
            held, self._held = self._held, []
            yield sort_pairs(*concatenated([self._final(*each) for each in held]))

    @property
    def key_dtype(self) -> Any:
        return key_type(self.lowest_key, self.highest_key)

    def _final(self, keys: Integers, ids: Integers, *counts: Integers) -> PairColumns:
        keys = self._places[keys] if self.names else keys.astype(self.key_dtype, copy=False)
        ids = ids.astype(np.uint32 if self.highest_id < 2**32 else np.uint64, copy=False)
        return keys, ids, *counts

    def _checked(
        self, chunks: Iterable[tuple[Any, ...]], universe: int | None
    ) -> Iterator[PairColumns]:
        """Copies of the chunks, cut to fit a pile."""
        for key_column, id_column, *count_column in chunks:
            keys = as_keys(key_column, self.rows)
            with naming_rows(None, "row {}".format, self.rows):
                ids = as_unsigned(as_column(id_column))
                check_universe(ids, universe)
            if len(keys) != len(ids):
                has = "a key and no id" if len(keys) > len(ids) else "an id and no key"
                row = self.rows + min(len(keys), len(ids))
                raise ValueError(f"row {row}: there is {has}; the columns differ in length")
            counts = [self._counts(len(ids), *count_column)] if self._counting else []
            if not len(ids):
                continue
            if self.rows and isinstance(keys, list) != bool(self._codes):
                raise mixed_types(keys[0] if isinstance(keys, list) else int(keys[0]), self.rows)
            codes = self._coded(keys) if isinstance(keys, list) else self._noted(keys)
            self.rows += len(ids)
            self.highest_id = max(self.highest_id, int(ids.max()))
            for start in range(0, len(ids), PILE):
                rows = slice(start, start + PILE)
                yield codes[rows], *(each[rows].copy() for each in (ids, *counts))

    def _counts(self, rows: int, column: Any = None) -> Integers:
        if column is None:
            return np.ones(rows, np.uint32)
        counts = as_counts(column, lambda row: f"row {self.rows + row}")
        if len(counts) != rows:
            row = self.rows + min(len(counts), rows)
            raise ValueError(f"row {row}: the columns of ids and of counts differ in length")
        return counts

    def _coded(self, names: list[str]) -> Integers:
        return np.fromiter(map(self._codes.__getitem__, names), np.int64, len(names))

    def _noted(self, keys: Integers) -> Integers:
        self.lowest_key = min(self.lowest_key, int(keys.min()))
        self.highest_key = max(self.highest_key, int(keys.max()))
        if self.key_dtype is None:
            row = int(np.argmax(keys.view(np.int64) < 0))
            raise mixed_signs(int(keys[row]), self.rows + row)
        return keys

    def _pile_up(self, chunks: Iterator[PairColumns], folder: str | None, threads: int) -> None:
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
                        sorting = pool.submit(_add_pile, self._piles, *self._take(names))
                    else:
                        _add_pile(self._piles, *self._take(names))
                    size = 0
                self._held.append(chunk)
                size += len(chunk[0])
            if sorting is not None:
                sorting.result()
        if self._piles is not None:
            _add_pile(self._piles, *self._take(names))

    def _take(self, names: list[str]) -> tuple[PairColumns, list[str]]:
        """All that is held, and `names` with the latest strings added, by their codes."""
        held, self._held = self._held, []
        latest = zip(range(len(self._codes) - len(names)), reversed(self._codes), strict=False)
        names += [name for _, name in latest][::-1]
        return concatenated(
            [(keys.astype(self.key_dtype, copy=False), *rest) for keys, *rest in held]
        ), names


def _add_pile(piles: Piles, pairs: PairColumns, names: list[str]) -> None:
    if not names:
        return piles.add(*sort_pairs(*pairs))
    keys, *rest = pairs
    codes = np.flatnonzero(np.bincount(keys.astype(np.intp, copy=False)))
    codes = codes[string_order([names[code] for code in codes.tolist()])]
    places = np.empty(len(names), np.int64)
    places[codes] = np.arange(len(codes))
    keys, *rest = sort_pairs(places[keys], *rest)
    piles.add(codes[keys], *rest)
