"""Gathers sets that arrive one by one into batches."""

from array import array
from collections.abc import Iterator
from typing import Any

import numpy as np

from midset._collection.parts import BATCH, Batch, Part
from midset._engine.decoder.stored import Stored
from midset._engine.encoder.collect import collect
from midset._engine.encoder.sources import Source
from midset._sets.csr import Namer, naming_rows, sorted_rows
from midset._sets.values import PLAIN, admit, as_source, as_unsigned, check_universe, unexpanded

_LONGEST_EXPANDED = 1024
_LONGEST_LISTED = 64  # up to here, going through a list is quicker than NumPy's checks


def batched(sets: Iterator[Any], universe: int | None, name: Namer) -> Iterator[Part]:
    """Each set is copied or yielded before the next is asked for, so all may use one buffer."""
    words, ends, first = bytearray(), array("q", [0]), 0
    for number, values in enumerate(sets):
        try:
            members = collect(values) if type(values) in PLAIN else _members(values, universe)
        except (TypeError, ValueError) as error:
            error.args = (f"{name(number)}: {error}",)
            raise
        if type(members) is bytearray:
            words += members
            ends.append(len(words) >> 3)
            if len(words) < 8 * BATCH and len(ends) <= BATCH:
                continue
        if len(ends) > 1:
            yield _batch(words, ends, universe, name, first)
        if not isinstance(members, bytearray):
            yield members
        words, ends, first = bytearray(), array("q", [0]), number + 1
    if len(ends) > 1:
        yield _batch(words, ends, universe, name, first)


def _members(values: Any, universe: int | None) -> bytearray | Source:
    """A short set as 64-bit words, and a long one as a part of its own."""
    if type(values) is not np.ndarray:
        if values is None or isinstance(values, int | float | np.number):
            raise TypeError(f"it is {'null' if values is None else 'a number'}, and not a set")
        values = admit(values)
    elif values.dtype.kind in "iu" and values.ndim == 1 and len(values) <= _LONGEST_LISTED:
        return collect(values.tolist())
    if not isinstance(values, Stored) or len(values) > _LONGEST_EXPANDED:
        source = unexpanded(values, universe)
        if source is not None and source.count > _LONGEST_EXPANDED:
            return source
    members = as_unsigned(values)
    if len(members) < BATCH:
        return bytearray(members.astype(np.uint64, copy=False).data)
    return as_source(members, universe)  # which is spooled compressed, and so never copied


def _batch(
    words: bytearray, ends: "array[int]", universe: int | None, name: Namer, first: int
) -> Batch:
    offsets, values = np.frombuffer(ends, np.int64), np.frombuffer(words, np.uint64)
    with naming_rows(offsets, name, first):
        check_universe(values, universe)
    is_narrow = int(values.max(initial=0)) < 2**32
    return Batch(*sorted_rows(offsets, values.astype(np.uint32) if is_narrow else values))
