"""Checks a column of keys: all strings, or all integers that one 64-bit type can hold."""

from operator import index
from reprlib import repr as brief
from typing import Any

import numpy as np
from numpy.typing import NDArray

from midset._collection.parts import Keys
from midset._foreign.containers import unpack


def as_keys(column: Any, first_row: int) -> Keys:
    """The keys in their own order. Integers are int64, unless one of them needs uint64."""
    if hasattr(column, "__array__"):
        array, nulls = unpack(column)
        if array.ndim != 1:
            raise ValueError(f"keys must have one dimension, and these have shape {array.shape}")
        if nulls is not None:
            raise _refusal(None, first_row + int(np.argmax(nulls)))
        if array.dtype.kind in "iu":
            is_large = int(array.max(initial=0)) >= 2**63
            return array.astype(np.uint64) if is_large else array.astype(np.int64)
        if array.dtype.kind not in "OUT" and len(array):
            # pandas makes floats of the integers around a null, and the null is the news.
            row = int(np.argmax(array != array))
            raise _refusal(array[row], first_row + row)
        column = array.tolist()
    keys = column if type(column) is list else list(column)
    types = set(map(type, keys))
    if types == {str}:
        return keys
    if types != {int}:
        keys = [_plain(key, row) for row, key in enumerate(keys, first_row)]
        for row, key in enumerate(keys, first_row):
            if type(key) is not type(keys[0]):
                raise mixed_types(key, row)
    return keys if keys and type(keys[0]) is str else _integers(keys, first_row)


def mixed_types(key: object, row: int) -> TypeError:
    earlier = "integers" if isinstance(key, str) else "strings"
    return TypeError(f"row {row}: the key is {brief(key)}, and those before it are {earlier}")


def mixed_signs(key: int, row: int) -> ValueError:
    earlier = "2**63 or more" if key < 0 else "negative"
    return ValueError(
        f"row {row}: the key is {key}, and an earlier one is {earlier}: no 64-bit type holds both"
    )


def _plain(key: Any, row: int) -> str | int:
    if isinstance(key, str):
        return str.__str__(key)  # the characters themselves, whatever a subclass would print
    if isinstance(key, bool | np.bool_):
        raise _refusal(key, row)
    try:
        return index(key)
    except TypeError:
        raise _refusal(key, row) from None


def _integers(keys: list[int], first_row: int) -> NDArray[Any]:
    low, high = min(keys, default=0), max(keys, default=0)
    if low >= -(2**63) and high < 2**63:
        return np.array(keys, np.int64)
    has_negative = has_large = False
    for row, key in enumerate(keys, first_row):
        if not -(2**63) <= key < 2**64:
            raise ValueError(f"row {row}: the key does not fit in 64 bits")
        has_negative, has_large = has_negative or key < 0, has_large or key >= 2**63
        if has_negative and has_large:
            raise mixed_signs(key, row)
    return np.array(keys, np.uint64)


def _refusal(key: object, row: int) -> TypeError:
    shown = "null" if key is None else key if isinstance(key, np.generic) else brief(key)
    return TypeError(f"row {row}: the key is {shown}; keys must be strings or integers")
