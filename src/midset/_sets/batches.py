"""Many queries at once: sort the keys, sweep the set once, and put the answers back in order."""

from operator import index
from typing import Any

import numpy as np
from bitarray import bitarray
from numpy.typing import NDArray

from midset._engine.decoder.stored import Stored
from midset._engine.encoder.collect import refusal
from midset._engine.query.batches import locate_sorted, select_sorted
from midset._sets.values import PLAIN, Unsigned, as_array, as_unsigned, check_flat, refuse_impostor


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
    integers = _integers(indices)
    ranks = _in_range(integers.ravel(), len(stored), "members")
    members, order = _sorted(ranks)
    select_sorted(stored, members)
    dtype = stored._decode(0, 0).dtype
    return _unsorted(members.astype(dtype, copy=False), order).reshape(integers.shape)


def as_indices(indices: Any, count: int, things: str) -> NDArray[np.int64]:
    """A list of places among `count` things, of which a negative one counts from the end."""
    integers = _integers(indices)
    check_flat(integers)
    return _in_range(integers, count, things)


def _in_range(flat: NDArray[Any], count: int, things: str) -> NDArray[np.int64]:
    for position in (flat.argmin(), flat.argmax()) if flat.size else ():
        if not -count <= int(flat[position]) < count:
            raise IndexError(
                f"index {flat[position]} at position {position} is out of range "
                f"for {count} {things}"
            )
    places = flat.astype(np.int64)
    places[places < 0] += count
    return places


def _integers(values: Any) -> NDArray[Any]:
    """An array of an integer type, or of Python ints where no such type holds them all."""
    if isinstance(values, bitarray):
        raise TypeError("a batch of queries takes integers, not a bitarray")
    if hasattr(values, "__array__"):
        array = as_array(values)
        if array.dtype.kind in "iu":
            return array
        if array.dtype.kind == "b":
            raise TypeError("a batch of queries takes integers, not Booleans")
        flat = array.ravel()
        flat = _integers(flat.tolist()) if flat.dtype == object else as_unsigned(flat)
        return flat.reshape(array.shape)
    if type(values) not in PLAIN:
        refuse_impostor(values)
        values = list(values)
    try:
        return as_unsigned(values)
    except ValueError:  # an integer is out of range, which a query may be
        return np.array([_integer(value, at) for at, value in enumerate(values)], object)


def _integer(value: Any, position: int) -> int:
    if type(value) is int:
        return value
    if isinstance(value, bool | np.bool_) or not hasattr(value, "__index__"):
        raise refusal(value, position, False)
    return index(value)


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
