"""Many queries at once: sort the keys, sweep the set once, and put the answers back in order."""

from collections.abc import Callable
from operator import index
from typing import Any

import numpy as np
from numpy.typing import NDArray

from midset._engine.decoder.stored import Stored
from midset._engine.encoder.collect import refusal
from midset._engine.query.batches import locate_sorted, select_sorted
from midset._foreign.containers import adopted
from midset._host.sorting import AT_ONE_GO, sort_heeding
from midset._sets.values import (
    PACKED_MASKS,
    PLAIN,
    Unsigned,
    as_array,
    as_unsigned,
    check_flat,
    refuse_impostor,
)


def locate_many(stored: Stored, values: Any) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
    """The rank of each value, and whether it is a member. Any integer may be asked about."""
    integers = as_integers(values)
    flat = integers.ravel()
    ranks, present = np.empty(len(flat), np.int64), np.empty(len(flat), bool)
    for part in _parts(len(flat)):
        _locate(stored, flat[part], ranks[part], present[part])
    return ranks.reshape(integers.shape), present.reshape(integers.shape)


def _locate(stored: Stored, flat: NDArray[Any], ranks: NDArray[Any], present: NDArray[Any]) -> None:
    words, outside = as_words(flat)
    keys, order = sorted_with_order(words)
    locate_sorted(stored, keys, ranks, present)
    if order is not None:
        ranks[order], present[order] = ranks.copy(), present.copy()
    if outside is not None:
        ranks[outside & (flat > 0)], present[outside] = stored._count, False


def select_many(stored: Stored, indices: Any) -> Unsigned:
    integers = as_integers(indices)
    ranks = _in_range(integers.ravel(), stored._count, "members")
    dtype = stored._decode(0, 0).dtype
    return answered_in_order(select_sorted, stored, ranks, dtype).reshape(integers.shape)


def answered_in_order(
    answer: Callable[[Any, NDArray[np.uint64]], None], stored: Stored, keys: Any, dtype: Any
) -> Unsigned:
    """The answer to each key, from a function that replaces ascending keys with theirs."""
    found: Unsigned = np.empty(len(keys), dtype)
    for part in _parts(len(keys)):
        words, order = sorted_with_order(keys[part])
        answer(stored, words)
        found[part][slice(None) if order is None else order] = words.astype(dtype, copy=False)
    return found


def _parts(queries: int) -> list[slice]:
    """NumPy hears Ctrl-C only between its calls, so a long batch is answered in parts."""
    return [slice(at, at + AT_ONE_GO) for at in range(0, queries, AT_ONE_GO)]


def as_words(flat: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.bool_] | None]:
    """Integers with 0 in place of those outside [0, 2**64), and a mask of any such."""
    outside = (flat < 0) | (flat >= 2**64) if flat.dtype == object else flat < 0
    return (np.where(outside, flat.dtype.type(0), flat), outside) if outside.any() else (flat, None)


def as_indices(indices: Any, count: int, things: str) -> NDArray[np.int64]:
    """A list of places among `count` things, of which a negative one counts from the end."""
    integers = as_integers(indices)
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


def as_integers(values: Any) -> NDArray[Any]:
    """An array of an integer type, or of Python ints where no such type holds them all."""
    if isinstance(values, PACKED_MASKS):
        raise TypeError(f"a batch of queries takes integers, not a {type(values).__name__}")
    if hasattr(values := adopted(values), "__array__"):
        array = as_array(values)
        if array.dtype.kind in "iu":
            return array
        if array.dtype.kind == "b":
            raise TypeError("a batch of queries takes integers, not Booleans")
        flat = array.ravel()
        flat = as_integers(flat.tolist()) if flat.dtype == object else as_unsigned(flat)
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


def sorted_with_order(keys: NDArray[Any]) -> tuple[NDArray[np.uint64], NDArray[Any] | None]:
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
    sort_heeding(words)
    return words >> np.uint64(width), words.view(np.int64) & (1 << width) - 1
