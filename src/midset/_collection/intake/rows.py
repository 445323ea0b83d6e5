"""Cuts sets that already lie end to end into batches: CSR arrays and list columns."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from midset._collection.parts import Batch, ordered, windows
from midset._foreign.containers import list_chunks
from midset._sets.counts import as_cells, as_counts
from midset._sets.csr import Namer, naming_rows
from midset._sets.values import Unsigned, as_column, as_unsigned, check_universe

set_number = "set {}".format


def from_csr(
    offsets: Any, values: Any, universe: int | None, first: int = 0, counts: Any = False
) -> Iterator[Batch]:
    """`first` is the number of the first set. `counts` is a column, or whether to count repeats."""
    bounds = as_offsets(offsets)
    with naming_rows(bounds, set_number, first):
        flat = as_column(values)
    if bounds[-1] != len(flat):
        raise ValueError(f"offsets must rise from 0 to the number of values, {len(flat):,}")
    column = None if isinstance(counts, bool) else as_cells(counts, _places(bounds, first))
    if column is not None and len(column) != len(flat):
        raise ValueError(f"there are {len(column):,} counts for {len(flat):,} values")

    def batch(start: int, cuts: NDArray[np.int64], cells: slice) -> Batch:
        members = checked_rows(cuts, flat[cells], universe, first + start)
        given = None if column is None else as_counts(column[cells], _places(cuts, first + start))
        return ordered(Batch(cuts, members, given), counts is not False)

    return (batch(*window) for window in windows(bounds))


def from_lists(
    column: Any, universe: int | None, first: int = 0, counts: Any = False
) -> Iterator[Batch]:
    """`counts` is another column of lists, or whether to count repeats."""
    if not isinstance(counts, bool) and len(counts) != len(column):
        raise ValueError(f"there are {len(counts):,} lists of counts for {len(column):,} sets")
    done = 0
    for offsets, flat, nulls in list_chunks(column):
        if nulls.any():
            raise TypeError(f"set {first + done + np.argmax(nulls)}: it is null")
        given = counts
        if not isinstance(counts, bool):
            given = _beside(offsets, counts[done : done + len(nulls)], first + done)
        yield from from_csr(offsets, flat, universe, first + done, given)
        done += len(nulls)


def _beside(offsets: NDArray[np.int64], lists: Any, first: int) -> Unsigned:
    """The flat counts of the sets that have these offsets."""
    pieces: list[Any] = [np.empty(0, np.uint32)]
    sizes = np.diff(offsets)
    for cuts, flat, _ in list_chunks(lists):
        wanted, sizes, found = sizes[: len(cuts) - 1], sizes[len(cuts) - 1 :], np.diff(cuts)
        for row in np.flatnonzero(wanted != found)[:1]:
            raise ValueError(
                f"set {first + row}: there are {found[row]:,} counts for {wanted[row]:,} values"
            )
        pieces.append(as_counts(flat, _places(cuts, first)))
        first += len(found)
    return as_unsigned(np.concatenate(pieces))


def row_holding(offsets: NDArray[np.int64], position: int) -> int:
    return int(offsets.searchsorted(position, "right")) - 1


def _places(offsets: NDArray[np.int64], first: int) -> Namer:
    def place(position: int) -> str:
        row = row_holding(offsets, position)
        return f"set {first + row}, position {position - offsets[row]}"

    return place


def as_offsets(offsets: Any) -> NDArray[np.int64]:
    try:
        bounds = as_unsigned(as_column(offsets))
    except (TypeError, ValueError) as error:
        error.args = (f"offsets: {error}",)
        raise
    if not len(bounds) or bounds[0] or int(bounds[-1]) >> 63 or (bounds[1:] < bounds[:-1]).any():
        raise ValueError("offsets must rise from 0 to the number of values")
    return bounds.view(np.int64) if bounds.itemsize == 8 else bounds.astype(np.int64)


def checked_rows(
    offsets: NDArray[np.int64], values: NDArray[Any], universe: int | None, first: int
) -> Unsigned:
    with naming_rows(offsets, set_number, first):
        unsigned = as_unsigned(values)
        check_universe(unsigned, universe)
    return unsigned
