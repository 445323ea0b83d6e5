"""Lines up the keys of the collections in a merge."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from midset._collection.keys.checking import key_type
from midset._collection.keys.table import KeyTable
from midset._collection.merging.rows import BOTH, FIRST, SECOND, unite_strings
from midset._collection.parts import Keys


def check_alike(has: Sequence[bool], numbers: Sequence[int], what: str) -> bool:
    """Whether the inputs have keys, or counts. An error calls them by their `numbers`."""
    if any(has) and not all(has):
        raise ValueError(
            f"input {numbers[has.index(True)]} has {what} and input {numbers[has.index(False)]} "
            f"has none: all must have {what}, or none"
        )
    return has[0]


def comparable_keys(tables: Sequence[KeyTable | None], numbers: Sequence[int]) -> list[Keys] | None:
    """The keys of each input, all in one type, or None if the inputs go by position."""
    if not check_alike([table is not None for table in tables], numbers, "keys"):
        return None
    keyed = {i: table for i, table in zip(numbers, tables, strict=True) if table is not None}
    # Where there are no keys, their kind is an accident.
    kinds = {table.kind: i for i, table in reversed(keyed.items()) if len(table)}
    if len(kinds) > 1:
        raise ValueError(
            f"input {kinds[str]} has string keys and input {kinds[int]} has integer keys"
        )
    if next(iter(kinds), keyed[numbers[0]].kind) is str:
        return [table.all() if len(table) else [] for table in keyed.values()]
    arrays = [np.asarray(table.all()) for table in keyed.values()]
    ends = [int(array[end]) for array in arrays if len(array) for end in (0, -1)]
    low, high = min(ends, default=0), max(ends, default=0)
    dtype: Any = key_type(low, high)
    if dtype is None:
        raise ValueError(f"the keys {low} and {high} fit no one 64-bit type")
    return [array.astype(dtype, copy=False) for array in arrays]


def unite_keys(first: Any, second: Any) -> tuple[Keys, NDArray[np.uint8]]:
    """The keys of both, and which of the two hold each. It is quickest if `second` is short."""
    if isinstance(first, list):
        return unite_strings(first, second)
    places = np.searchsorted(first, second)
    new = places == np.searchsorted(first, second, side="right")
    holders = np.full(len(first), FIRST, np.uint8)
    holders[places[~new]] = BOTH
    return np.insert(first, places[new], second[new]), np.insert(holders, places[new], SECOND)
