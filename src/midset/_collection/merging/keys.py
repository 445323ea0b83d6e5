"""Lines up the keys of the collections in a merge."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from midset._collection.keys.table import KeyTable
from midset._collection.merging.rows import BOTH, FIRST, SECOND, unite_strings
from midset._collection.parts import Keys


def comparable_keys(tables: Sequence[KeyTable | None]) -> list[Keys] | None:
    """The keys of each input, all in one type, or None if the inputs go by position."""
    keyed = {i: table for i, table in enumerate(tables) if table is not None}
    if not keyed:
        return None
    if len(keyed) < len(tables):
        raise ValueError(
            f"input {min(keyed)} has keys and input {tables.index(None)} has none: "
            "all must have keys, or none"
        )
    # Where there are no keys, their kind is an accident.
    kinds = {table.kind: i for i, table in reversed(keyed.items()) if len(table)}
    if len(kinds) > 1:
        raise ValueError(
            f"input {kinds[str]} has string keys and input {kinds[int]} has integer keys"
        )
    if next(iter(kinds), keyed[0].kind) is str:
        return [table.all() if len(table) else [] for table in keyed.values()]
    arrays = [np.asarray(table.all()) for table in keyed.values()]
    ends = [int(array[end]) for array in arrays if len(array) for end in (0, -1)]
    low, high = min(ends, default=0), max(ends, default=0)
    if low < 0 and high >= 2**63:
        raise ValueError(f"the keys {low} and {high} fit no one 64-bit type")
    dtype: Any = np.int64 if low < 0 else np.uint64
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
