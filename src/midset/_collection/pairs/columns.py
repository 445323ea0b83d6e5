"""Reads a column of keys beside a column of ids, a chunk at a time."""

from collections.abc import Iterator, Mapping
from itertools import islice, zip_longest
from typing import Any

from bitarray import bitarray

from midset._foreign.containers import is_table
from midset._sets.values import refuse_impostor

_CHUNK = 1 << 18


def side_by_side(keys: Any, ids: Any) -> Iterator[tuple[Any, Any]]:
    if isinstance(keys, str | bytes) or is_table(keys):
        raise TypeError("by must be the column of keys itself, with one for each id")
    for column in (keys, ids):
        refuse_impostor(column)
        if isinstance(column, set | frozenset | Mapping | bitarray):
            raise TypeError(f"by= pairs two columns row by row, and got a {type(column).__name__}")
    return zip_longest(_chunks(keys), _chunks(ids), fillvalue=())


def _chunks(column: Any) -> Iterator[Any]:
    if hasattr(column, "__array__") and hasattr(column, "__getitem__"):
        rows = getattr(column, "iloc", column)
        # Floats will be refused. They go whole, so that the error finds the null that made them.
        is_float = getattr(getattr(column, "dtype", None), "kind", None) == "f"
        size = _CHUNK + is_float * len(column)
        for start in range(0, len(column), size):
            yield rows[start : start + size]
    else:
        items = iter(column)
        while chunk := list(islice(items, _CHUNK)):
            yield chunk
