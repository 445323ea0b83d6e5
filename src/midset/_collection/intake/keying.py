"""Puts sets that each came with a key in the order of their keys."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import islice, pairwise
from operator import ne
from typing import Any

import numpy as np
from numpy.typing import NDArray

from midset._collection.intake.sets import batched
from midset._collection.keys.checking import as_keys, string_order
from midset._collection.parts import (
    Batch,
    Counted,
    Intake,
    Keys,
    Part,
    gathered,
    joined,
    offsets_of,
    ordered,
    pieces_of,
    windows,
)
from midset._engine.encoder.inputs import stored_source
from midset._sets.set import MidSet

_Places = NDArray[np.int64]


def from_mapping(sets: Mapping[Any, Any], universe: int | None, counts: bool | None) -> Intake:
    given = list(sets)
    keys, order, _ = _in_key_order(given, may_repeat=False)
    in_order = (sets[given[at]] for at in order.tolist())
    parts = batched(in_order, universe, lambda i: f"set {_shown(keys, i)}", counts)
    return Intake(parts, lambda: keys, has_counts=bool(counts))


def with_keys(intake: Intake, column: Any, may_repeat: bool) -> Intake:
    """Unless the keys are in order already, the sets wait in memory. Those of one key unite."""
    keys, order, starts = _in_key_order(column, may_repeat)
    if len(keys) < len(order) or (order[1:] < order[:-1]).any():
        intake = replace(intake, parts=_moved(intake.parts, order, starts, intake.has_counts))
    return replace(intake, keys=lambda: keys)


def _in_key_order(column: Any, may_repeat: bool) -> tuple[Keys, _Places, _Places]:
    """The distinct keys, the rows in their order, and the offsets of each key's rows in that."""
    given = as_keys(column, 0)
    keys: Any
    if isinstance(given, list):
        rows = string_order(given)
        order, keys = np.array(rows, np.int64), [given[row] for row in rows]
        differs = np.fromiter(map(ne, keys, islice(keys, 1, None)), bool)
    else:
        order = given.argsort().astype(np.int64, copy=False)
        keys = given[order]
        differs = keys[1:] != keys[:-1]
    if differs.all():
        return keys, order, np.arange(len(keys) + 1, dtype=np.int64)
    if not may_repeat:
        raise ValueError(f"the key {_shown(keys, int(differs.argmin()))} occurs twice")
    starts = np.flatnonzero(np.r_[True, differs, True]).astype(np.int64, copy=False)
    firsts = starts[:-1]
    return [keys[at] for at in firsts] if isinstance(keys, list) else keys[firsts], order, starts


def _shown(keys: Keys, number: int) -> str:
    return repr(keys[number]) if isinstance(keys, list) else str(keys[number])


def _moved(
    parts: Iterable[Part], order: _Places, starts: _Places, counting: bool
) -> Iterator[Part]:
    repeats = len(starts) <= len(order)
    whole, long = _held(parts)
    if len(whole) != len(order):
        raise ValueError(f"there are {len(order):,} keys for {len(whole):,} sets")
    ends = offsets_of(np.diff(whole.offsets)[order])[starts]
    places = np.flatnonzero(np.isin(order, list(long)))
    stops = np.unique(starts.searchsorted(places, "right") - 1).tolist()  # the keys with such sets
    for before, stop in pairwise([-1, *stops, len(starts) - 1]):
        for start, cuts, _ in windows(ends[before + 1 : stop + 1]):
            first = before + 1 + start
            rows = gathered(whole, order[starts[first] : starts[first + len(cuts) - 1]])
            yield ordered(replace(rows, offsets=cuts), counting) if repeats else rows
        if stop < len(starts) - 1:
            theirs = order[starts[stop] : starts[stop + 1]]
            short = MidSet(gathered(whole, theirs).values)
            united = short.union(*(long[row] for row in theirs.tolist() if row in long))
            yield stored_source(united, 0, united._count)


def _held(parts: Iterable[Part]) -> tuple[Batch, dict[int, MidSet]]:
    """All the sets. Long ones without counts stay compressed and apart, with empty rows."""
    batches, long, count = [], {}, 0
    for part in parts:
        if not isinstance(part, Batch):
            if isinstance(part, Counted):
                pieces = joined(list(pieces_of(part)))
            else:
                pieces, long[count] = joined([]), MidSet._from_source(part, None, None)
            part = replace(pieces, offsets=pieces.offsets[[0, -1]])
        batches.append(part)
        count += len(part)
    return joined(batches), long
