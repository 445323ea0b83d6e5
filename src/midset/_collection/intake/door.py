"""Decides what `Collection.write` was given, and turns it into checked parts."""

from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from midset._collection.intake.keys import as_keys
from midset._collection.intake.rows import from_csr, from_lists, from_matrix, set_number
from midset._collection.intake.sets import batched
from midset._collection.pairs import grouping
from midset._collection.pairs.columns import side_by_side
from midset._collection.parts import Batch, Intake, Keys, Part
from midset._foreign.containers import is_list_column, is_sparse, is_table, unpack
from midset._sets.csr import naming_rows
from midset._sets.values import check_universe, refuse_impostor


def take_in(
    sets: Any,
    *,
    offsets: Any = None,
    by: Any = None,
    universe: int | None = None,
    folder: str | None = None,
    threads: int = 1,
) -> Intake:
    """A bad value may be refused only once its part is reached. Temporary files go in `folder`."""
    if offsets is not None and by is not None:
        raise TypeError("give offsets or by, not both")
    if is_table(sets):
        raise TypeError(
            "a table could be read in several ways: give its column of lists, its column of ids "
            "with by= its column of keys, or a list of its columns for a set from each"
        )
    if by is not None:
        return grouping.keyed(side_by_side(by, sets), folder, universe, threads)
    if offsets is not None:
        return Intake(from_csr(offsets, sets, universe))
    if isinstance(sets, Intake):
        return sets if universe is None else replace(sets, parts=_within(sets.parts, universe))
    if is_sparse(sets):  # before mappings, since one sparse form is a dict
        return Intake(from_matrix(sets, universe), columns=int(sets.shape[-1]))
    if isinstance(sets, Mapping) and not _has_sets_for_keys(sets):
        return _from_mapping(sets, universe)
    if is_list_column(sets):
        return Intake(from_lists(sets, universe))
    refuse_impostor(sets)
    if isinstance(sets, np.ndarray) and sets.ndim == 2:
        columns = sets.shape[1] if sets.dtype == bool else None
        return Intake(_from_grid(sets, universe), columns=columns)
    return Intake(batched(iter(sets), universe, set_number))


def _has_sets_for_keys(mapping: Mapping[Any, Any]) -> bool:
    """As a Counter of baskets has. A tuple before a set of its own is meant as a key."""
    key, value = next(iter(mapping.items()), (None, None))
    return isinstance(key, Set | range) or (
        isinstance(key, tuple) and not isinstance(value, Iterable)
    )


def _from_grid(sets: Any, universe: int | None) -> Iterator[Part]:
    array, nulls = unpack(sets)
    if nulls is not None:
        row, position = np.argwhere(nulls)[0]
        raise TypeError(f"set {row}: the value at position {position} is null")
    if array.dtype.kind in "iu" and array.flags.c_contiguous:
        return from_csr(np.arange(len(array) + 1) * array.shape[1], array.ravel(), universe)
    return batched(iter(array), universe, set_number)


def _from_mapping(sets: Mapping[Any, Any], universe: int | None) -> Intake:
    given = list(sets)
    plain = as_keys(given, 0)
    keys: Keys
    if isinstance(plain, list):
        order = sorted(range(len(plain)), key=plain.__getitem__)
        keys = [plain[at] for at in order]
    else:
        order = plain.argsort().tolist()
        keys = plain[order]

    def shown(number: int) -> str:
        return repr(keys[number]) if isinstance(keys, list) else str(keys[number])

    for number, (before, key) in enumerate(pairwise(keys)):
        if before == key:
            raise ValueError(f"the key {shown(number)} occurs twice")
    parts = batched((sets[given[at]] for at in order), universe, lambda i: f"set {shown(i)}")
    return Intake(parts, lambda: keys)


def _within(parts: Iterable[Part], universe: int) -> Iterator[Part]:
    first = 0
    for part in parts:
        if isinstance(part, Batch):
            with naming_rows(part.offsets, set_number, first):
                check_universe(part.values, universe)
        elif part.count and part.largest >= universe:
            raise ValueError(
                f"set {first}: value {part.largest} is outside the universe [0, {universe})"
            )
        first += len(part) if isinstance(part, Batch) else 1
        yield part
