"""Reads a column of keys beside a column of ids, and any of counts, a chunk at a time."""

from collections.abc import Iterator, Mapping
from itertools import islice, zip_longest
from typing import Any

from midset._foreign.containers import is_table
from midset._sets.values import PACKED_MASKS, refuse_impostor

_CHUNK = 1 << 18


def check_columns(option: str, column: Any, *others: Any) -> None:
    """Refuse what has no rows to be paired. The first came as the argument `option`."""
    if isinstance(column, str | bytes | int | float) or is_table(column):
        whose = "counts" if option == "counts" else "keys"
        raise TypeError(f"{option} must be the column of {whose} itself, with one for each row")
    for each in (column, *others):
        refuse_impostor(each)
        if isinstance(each, (set, frozenset, Mapping, *PACKED_MASKS)):
            raise TypeError(
                f"{option}= pairs two columns row by row, and got a {type(each).__name__}"
            )


def side_by_side(keys: Any, ids: Any, *counts: Any) -> Iterator[tuple[Any, ...]]:
    for column in counts:
        check_columns("counts", column)
    columns = (
        _in_chunks(keys, True),
        _in_chunks(ids, True),
        *(_in_chunks(each, False) for each in counts),
    )
    return zip_longest(*columns, fillvalue=())


def _in_chunks(column: Any, refuses_floats: bool) -> Iterator[Any]:
    if hasattr(column, "__array__") and hasattr(column, "__getitem__"):
        rows = getattr(column, "iloc", column)
        # Floats that will be refused go whole, so that the error finds the null that made them.
        is_float = getattr(getattr(column, "dtype", None), "kind", None) == "f"
        size = _CHUNK + (is_float and refuses_floats) * len(column)
        for start in range(0, len(column), size):
            yield rows[start : start + size]
    else:
        items = iter(column)
        while chunk := list(islice(items, _CHUNK)):
            yield chunk
