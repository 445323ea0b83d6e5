"""Gathers sets that arrive one by one into batches."""

from array import array
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from midset._collection.intake.rows import row_holding
from midset._collection.parts import BATCH, Batch, Part, counted_once, ordered
from midset._engine.decoder.stored import Stored
from midset._engine.encoder.collect import collect
from midset._engine.encoder.sources import Source
from midset._foreign.containers import is_a, is_sparse
from midset._foreign.sparse import summed_cells
from midset._host.notes import note
from midset._sets.counts import as_counts
from midset._sets.csr import Namer, naming_rows
from midset._sets.values import (
    PLAIN,
    admit,
    as_column,
    as_source,
    as_unsigned,
    check_universe,
    unexpanded,
)

_LONGEST_EXPANDED = 1024
_LONGEST_LISTED = 64  # up to here, going through a list is quicker than NumPy's checks


class Weighted(NamedTuple):
    """One set, as a column of members beside a column of their counts."""

    members: Any
    counts: Any


class _Pending:
    """The sets of the next batch, as they came."""

    def __init__(self, first: int) -> None:
        self.first, self.words, self.ends = first, bytearray(), array("q", [0])
        self.weighted_rows: list[int] = []
        self.counts: list[Any] = []  # of those rows, end to end

    def batch(self, universe: int | None, name: Namer, counting: bool) -> Batch:
        offsets, values = np.frombuffer(self.ends, np.int64), np.frombuffer(self.words, np.uint64)
        with naming_rows(offsets, name, self.first):
            check_universe(values, universe)
        counts: Any = None
        if self.weighted_rows:
            is_weighted = np.zeros(len(offsets) - 1, bool)
            is_weighted[self.weighted_rows] = True
            is_given = np.repeat(is_weighted, np.diff(offsets).astype(np.intp))

            def place(number: int) -> str:
                at = int(np.flatnonzero(is_given)[number])
                return f"{name(self.first + row_holding(offsets, at))}, member {values[at]}"

            given = as_counts(self.counts, place)
            counts = np.ones(len(values), given.dtype)
            counts[is_given] = given
        is_narrow = int(values.max(initial=0)) < 2**32
        members = values.astype(np.uint32) if is_narrow else values
        return ordered(Batch(offsets, members, counts), counting)

    def note_if_dense(self) -> None:
        sizes = np.diff(np.frombuffer(self.ends, np.int64))
        if len(sizes) > 1 and sizes[0] > 2 and (sizes == sizes[0]).all():
            note_dense(np.frombuffer(self.words, np.uint64).reshape(len(sizes), -1))


def batched(
    sets: Iterator[Any],
    universe: int | None,
    name: Namer,
    counts: bool | None = False,
    may_be_dense: bool = False,
) -> Iterator[Part]:
    """Each set is copied or yielded before the next is asked for, so all may use one buffer.

    With `counts`, a mapping has its own, and elsewhere repeats are counted. None notes their loss.
    """
    pending = _Pending(0)

    def flushed() -> Iterator[Batch]:
        if may_be_dense and not counts and not pending.first:
            pending.note_if_dense()
        if len(pending.ends) > 1:
            yield pending.batch(universe, name, bool(counts))

    for number, values in enumerate(sets):
        try:
            if type(values) in PLAIN:
                members: bytearray | Source = collect(values)
            elif counts and (weighted := _weighted(values)):
                members = weighted.members
                pending.weighted_rows.append(number - pending.first)
                pending.counts += weighted.counts
            else:
                if counts is None and _noted_counts(values):
                    counts = False
                elif counts and is_a(values, "pandas", "Series") and _is_tally(values):
                    note(
                        "the values of a Series were read as ids, and their repeats were counted",
                        "if its index has the ids, pass its to_dict()",
                    )
                members = _members(values, universe, bool(counts))
        except (TypeError, ValueError) as error:
            error.args = (f"{name(number)}: {error}",)
            raise
        if type(members) is bytearray:
            pending.words += members
            pending.ends.append(len(pending.words) >> 3)
            if len(pending.words) < 8 * BATCH and len(pending.ends) <= BATCH:
                continue
        yield from flushed()
        if not isinstance(members, bytearray):
            yield counted_once(members) if counts else members
        pending = _Pending(number + 1)
    yield from flushed()


def _members(values: Any, universe: int | None, counting: bool) -> bytearray | Source:
    """A short set as 64-bit words, and a long one as a part of its own."""
    if type(values) is not np.ndarray:
        if values is None or isinstance(values, int | float | np.number):
            raise TypeError(f"it is {'null' if values is None else 'a number'}, and not a set")
        values = admit(values)
    elif values.dtype.kind in "iu" and values.ndim == 1 and len(values) <= _LONGEST_LISTED:
        return collect(values.tolist())
    if not isinstance(values, Stored) or values._count > _LONGEST_EXPANDED:
        source = unexpanded(values, universe)
        if source is not None and source.count > _LONGEST_EXPANDED:
            return source
    members = as_unsigned(values)
    if len(members) < BATCH or counting:
        return bytearray(members.astype(np.uint64, copy=False).data)
    return as_source(members, universe)  # which is spooled compressed, and so never copied


def _weighted(values: Any) -> Weighted | None:
    """For a set that has counts of its own, its members as 64-bit words, and a list of those."""
    if isinstance(values, Mapping):
        return Weighted(collect(values), list(values.values()))
    if is_sparse(values) and values.ndim == 1:
        values = Weighted(*summed_cells(values)[1:])
    if not isinstance(values, Weighted):
        return None
    members, counts = (
        each.values if is_a(each, "pyarrow", "ListScalar") else each for each in values
    )
    if members is None or counts is None:
        raise ValueError("it is null, or its counts are")
    members, counts = as_unsigned(as_column(members)), as_counts(counts, "position {}".format)
    if len(counts) != len(members):
        raise ValueError(f"there are {len(counts):,} counts for {len(members):,} values")
    return Weighted(bytearray(members.astype(np.uint64, copy=False).data), counts.tolist())


def _is_tally(series: Any) -> bool:
    """As `value_counts` or a group's `sum` gives, with the ids in an index that has their name."""
    return series.index.name is not None or series.name == "count"


def _noted_counts(values: Any) -> bool:
    counts = values.values() if isinstance(values, Mapping) else ()
    if not all(isinstance(each, int | np.integer) for each in counts) or {*counts} <= {1}:
        return False
    note(
        f"a set is a {type(values).__name__}, and only its members were kept",
        "counts=True keeps its counts too, and counts=False drops them without this note",
    )
    return True


def note_dense(rows: NDArray[Any]) -> None:
    """Say so if rows of ids look like a matrix's cells: all 0 or 1, or mostly 0."""
    some = rows[: BATCH // rows.shape[1] + 1]
    is_sparse_matrix = some.shape[1] > 2 and 2 * np.count_nonzero(some) < some.size
    if (some.max() <= 1 or is_sparse_matrix) and (some[:, 1:] <= some[:, :-1]).any():
        note(
            "each row was read as ids, though they look like the cells of a dense matrix",
            "for the columns of its nonzero cells, pass an array's astype(bool)",
        )
