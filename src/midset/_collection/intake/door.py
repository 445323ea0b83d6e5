"""Decides what `Collection.write` was given, and turns it into checked parts."""

from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import replace
from itertools import chain, islice, zip_longest
from typing import Any

import numpy as np

from midset._collection.intake.keying import from_mapping, with_keys
from midset._collection.intake.matrices import from_grid, from_matrix
from midset._collection.intake.rows import from_csr, from_lists, set_number
from midset._collection.intake.sets import Weighted, batched
from midset._collection.pairs import grouping
from midset._collection.pairs.columns import check_columns, side_by_side
from midset._collection.parts import Batch, Counted, Intake, Part, counted_once, sets_in
from midset._foreign.containers import (
    adopted,
    has_telling_index,
    is_list_column,
    is_sparse,
    is_table,
)
from midset._host.notes import note
from midset._sets.csr import naming_rows
from midset._sets.values import check_universe, refuse_impostor


def take_in(
    sets: Any,
    *,
    offsets: Any = None,
    by: Any = None,
    keys: Any = None,
    counts: Any = None,
    universe: int | None = None,
    folder: str | None = None,
    threads: int = 1,
) -> Intake:
    """A bad value may be refused only once its part is reached. Temporary files go in `folder`."""
    sets, by, keys = adopted(sets), adopted(by), adopted(keys)
    counts = bool(counts) if isinstance(counts, np.bool_) else adopted(counts)
    if by is not None and (offsets is not None or keys is not None):
        raise TypeError(f"give {'keys' if offsets is None else 'offsets'} or by, not both")
    if is_table(sets):
        raise TypeError(
            "a table could be read in several ways: give its column of lists, its column of ids "
            "with by= its column of keys, or a list of its columns for a set from each"
        )
    if by is not None:
        check_columns("by", by, *[] if is_sparse(sets) else [sets])
        sets, is_nested = _peeked(sets)
        if not is_nested:
            chunks = side_by_side(by, sets, *[] if _is_flag(counts) else [counts])
            return grouping.keyed(chunks, folder, universe, threads, _is_on(counts))
        return with_keys(_unkeyed(sets, None, counts, universe), by, may_repeat=True)
    if keys is not None:
        check_columns("keys", keys)
        if offsets is None and _is_keyed(sets):
            raise TypeError("a mapping has keys of its own: give keys= with its values")
        return with_keys(_unkeyed(sets, offsets, counts, universe), keys, may_repeat=False)
    if offsets is None and _is_keyed(sets):
        return from_mapping(sets, universe, _as_flag(counts, "a mapping"))
    if offsets is None and has_telling_index(sets):
        note(
            "the sets were stored by position, without the index of their Series",
            "to keep it pass keys=series.index, and to drop it series.to_list()",
        )
    return _unkeyed(sets, offsets, counts, universe)


def _unkeyed(sets: Any, offsets: Any, counts: Any, universe: int | None) -> Intake:
    columns, counted = None, False if counts is None else counts
    parts: Iterable[Part]
    if offsets is not None:
        parts = from_csr(offsets, sets, universe, 0, counted)
    elif isinstance(sets, Intake):
        return _conformed(sets, _as_flag(counts, "a collection"), universe)
    elif is_sparse(sets):
        parts, columns = from_matrix(sets, universe, _as_flag(counts, "a matrix")), sets.shape[-1]
    elif is_list_column(sets) and (_is_flag(counts) or is_list_column(counts, of_any=True)):
        parts = from_lists(sets, universe, 0, counted)
    else:
        refuse_impostor(sets)
        if not _is_flag(counts):
            parts = batched(_with_own_counts(sets, counts), universe, set_number, True)
        elif isinstance(sets, np.ndarray) and sets.ndim == 2:
            parts = from_grid(sets, universe, counts)
            columns = sets.shape[1] if sets.dtype == bool else None
        else:
            parts = batched(iter(sets), universe, set_number, counts, may_be_dense=True)
    return Intake(parts, None, None if columns is None else int(columns), None, _is_on(counts))


def _is_flag(counts: Any) -> bool:
    return counts is None or isinstance(counts, bool)


def _is_on(counts: Any) -> bool:
    return counts is not None and counts is not False


def _as_flag(counts: Any, what: str) -> bool | None:
    if not _is_flag(counts):
        raise TypeError(f"{what} has no place for a column of counts: pass counts=True")
    return None if counts is None else bool(counts)


def _is_keyed(sets: Any) -> bool:
    """Not a Counter of baskets, though a tuple before a set of its own is meant as a key."""
    if not isinstance(sets, Mapping) or is_sparse(sets):  # one sparse form is a dict
        return False
    key, value = next(iter(sets.items()), (None, None))
    return not (
        isinstance(key, Set | range) or (isinstance(key, tuple) and not isinstance(value, Iterable))
    )


def _peeked(column: Any) -> tuple[Any, bool]:
    """The column with nothing used up, and whether it has a set in each row and not an id."""
    if isinstance(column, Intake) or is_sparse(column) or is_list_column(column):
        return column, True
    if isinstance(column, np.ndarray) and column.dtype != object:
        return column, False
    rows = iter(column)
    head = list(islice(rows, 1))
    is_nested = any(
        (hasattr(row, "__iter__") and not isinstance(row, str | bytes)) and getattr(row, "ndim", 1)
        for row in head
    )
    return column if hasattr(column, "__array__") else chain(head, rows), is_nested


def _with_own_counts(sets: Any, counts: Any) -> Iterator[Weighted]:
    check_columns("counts", counts)
    missing = object()
    for number, pair in enumerate(zip_longest(sets, counts, fillvalue=missing)):
        if pair[0] is missing or pair[1] is missing:
            raise ValueError(f"set {number}: the sets and their lists of counts differ in number")
        if isinstance(pair[1], int | float | np.number):
            raise TypeError("a flat column of counts goes with offsets= or by=")
        yield Weighted(*pair)


def _conformed(intake: Intake, counts: bool | None, universe: int | None) -> Intake:
    parts = intake.parts if universe is None else _held_to(intake.parts, universe)
    if counts is None or counts == intake.has_counts:
        return intake if universe is None else replace(intake, parts=parts)
    return replace(intake, parts=map(counted_once if counts else _bare, parts), has_counts=counts)


def _bare(part: Part) -> Part:
    if isinstance(part, Batch):
        return Batch(part.offsets, part.values)
    return part.members if isinstance(part, Counted) else part


def _held_to(parts: Iterable[Part], universe: int) -> Iterator[Part]:
    first = 0
    for part in parts:
        if isinstance(part, Batch):
            with naming_rows(part.offsets, set_number, first):
                check_universe(part.values, universe)
        else:
            source = part.members if isinstance(part, Counted) else part
            if source.count and source.largest >= universe:
                raise ValueError(
                    f"set {first}: value {source.largest} is outside the universe [0, {universe})"
                )
        first += sets_in(part)
        yield part
