"""Checks a column of keys: all strings, or all integers that one 64-bit type can hold."""

from bisect import bisect
from itertools import chain
from operator import index
from reprlib import repr as brief
from typing import Any

import numpy as np
from numpy.typing import NDArray

from midset._collection.parts import Keys
from midset._foreign.containers import unpack

_SORTED_AT_ONCE = 1 << 18
_SAMPLED = 1 << 10  # one string in so many


def key_type(low: int, high: int) -> type[np.int64 | np.uint64] | None:
    """The type of integer keys from `low` to `high`, or None if no 64-bit type holds them all."""
    if low >= -(2**63) and high < 2**63:
        return np.int64
    return np.uint64 if low >= 0 and high < 2**64 else None


def string_order(strings: list[str]) -> list[int]:
    """Their places, in their order. One sort of millions would be deaf to Ctrl-C for seconds."""
    key, starts = strings.__getitem__, range(0, len(strings), _SORTED_AT_ONCE)
    piles = [sorted(range(len(strings))[at : at + _SORTED_AT_ONCE], key=key) for at in starts]
    sample = sorted(strings[at] for pile in piles for at in pile[::_SAMPLED])
    step = _SORTED_AT_ONCE // _SAMPLED
    bounds = sample[step::step]
    cuts = [[0, *(bisect(pile, each, key=key) for each in bounds), len(pile)] for pile in piles]
    order: list[int] = []
    for k in range(len(bounds) + 1):
        between = [pile[cut[k] : cut[k + 1]] for pile, cut in zip(piles, cuts, strict=True)]
        order += between[0] if len(piles) == 1 else sorted(chain(*between), key=key)
    return order


def as_keys(column: Any, first_row: int) -> Keys:
    """The keys in their own order. Integers are int64, unless one of them needs uint64."""
    if hasattr(column, "__array__"):
        array, nulls = unpack(column)
        if array.ndim != 1:
            raise ValueError(f"keys must have one dimension, and these have shape {array.shape}")
        if nulls is not None:
            raise _refusal(None, first_row + int(np.argmax(nulls)))
        if array.dtype.kind in "iu":
            integers: Keys = array.astype(key_type(0, int(array.max(initial=0))))
            return integers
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
    if dtype := key_type(min(keys, default=0), max(keys, default=0)):
        return np.array(keys, dtype)
    low = high = row = 0
    while key_type(low := min(low, keys[row]), high := max(high, keys[row])):
        row += 1
    if key_type(keys[row], keys[row]):
        raise mixed_signs(keys[row], first_row + row)
    raise ValueError(f"row {first_row + row}: the key does not fit in 64 bits")


def _refusal(key: object, row: int) -> TypeError:
    shown = "null" if key is None else key if isinstance(key, np.generic) else brief(key)
    return TypeError(f"row {row}: the key is {shown}; keys must be strings or integers")
