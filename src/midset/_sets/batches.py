"""Many queries at once: sort the keys, sweep the set once, and put the answers back in order."""

from operator import index
from typing import Any

import numpy as np
from numpy.typing import NDArray

from midset._engine.decoder.stored import Stored
from midset._engine.query.batches import locate_sorted, select_sorted
from midset._sets.values import Unsigned, as_array, as_unsigned, refuse_impostor


def locate_many(stored: Stored, values: Any) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
    """The rank of each value, and whether it is a member. Any integer may be asked about."""
    integers = _integers(values)
    flat = integers.ravel()
    below, above = flat < 0, flat >= 2**64 if flat.dtype == object else np.False_
    outside = below | above
    keys, order = _sorted(np.where(outside, flat.dtype.type(0), flat) if outside.any() else flat)
    ranks, present = np.empty(len(keys), np.int64), np.empty(len(keys), bool)
    locate_sorted(stored, keys, ranks, present)
    ranks, present = _unsorted(ranks, order), _unsorted(present, order)
    ranks[above] = len(stored)
    present &= ~outside
    return ranks.reshape(integers.shape), present.reshape(integers.shape)


def select_many(stored: Stored, indices: Any) -> Unsigned:
    integers, count = _integers(indices), len(stored)
    flat = integers.ravel()
    for position in (flat.argmin(), flat.argmax()) if flat.size else ():
        if not -count <= int(flat[position]) < count:
            raise IndexError(
                f"index {flat[position]} at position {position} is out of range for {count} members"
            )
    ranks = flat.astype(np.int64)
    ranks[ranks < 0] += count
    members, order = _sorted(ranks)
    select_sorted(stored, members)
    dtype = stored._decode(0, 0).dtype
    return _unsorted(members.astype(dtype, copy=False), order).reshape(integers.shape)


def _integers(values: Any) -> NDArray[Any]:
    """An array of an integer type, or of Python ints where no such type holds them all."""
    if hasattr(values, "__array__"):
        array = as_array(values)
        if array.dtype.kind in "iu":
            return array
        if array.dtype.kind == "b":
            raise TypeError("a batch of queries takes integers, not Booleans")
        return _integers(array.ravel().tolist()).reshape(array.shape)
    refuse_impostor(values)
    values = values if isinstance(values, list | tuple) else list(values)
    try:
        return as_unsigned(values)
    except ValueError:
        return np.array([index(value) for value in values], object)


def _sorted(keys: NDArray[Any]) -> tuple[NDArray[np.uint64], NDArray[Any] | None]:
    """A sorted copy of the keys, and the order that sorts them unless they already were."""
    words = keys.astype(np.uint64)
    if (words[1:] >= words[:-1]).all():
        return words, None
    width = len(words).bit_length()
    if int(words.max()).bit_length() + width > 64:
        order = words.argsort()
        return words[order], order
    # Sorting each key with its position in its low bits is several times quicker than argsort.
    words <<= np.uint64(width)
    words |= np.arange(len(words), dtype=np.uint64)
    words.sort()
    return words >> np.uint64(width), words.view(np.int64) & (1 << width) - 1


def _unsorted(answers: NDArray[Any], order: NDArray[Any] | None) -> NDArray[Any]:
    if order is None:
        return answers
    result = np.empty_like(answers)
    result[order] = answers
    return result
