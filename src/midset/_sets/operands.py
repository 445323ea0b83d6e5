"""The other side of a question about a set, where a value that is no member can only fail to match.

Such a value is a stranger: -1, "a" or a null. Strangers are left out one by one. An argument that
is not a set of values at all is refused, as it is everywhere.
"""

from collections.abc import Iterable, Set
from typing import Any

import numpy as np
from numpy.typing import NDArray

from midset._engine.decoder.stored import Stored
from midset._engine.encoder.collect import collect, refusal
from midset._engine.encoder.sources import Source
from midset._engine.query.searchable import as_integer
from midset._foreign.containers import Nulls, unpack
from midset._sets.values import PACKED_MASKS, Values, admit, as_source, as_unsigned, check_flat


def possible_members(values: Any) -> Source:
    return as_source(without_strangers(values)[0])


def without_strangers(values: Any) -> tuple[Any, bool]:
    """The values that a set could hold, and whether there were others."""
    values = admit(values, keep_nulls=True)
    if isinstance(values, (Stored, *PACKED_MASKS)):
        return values, False
    if isinstance(values, range):
        rising = values if values.step > 0 else values[::-1]
        start = rising.start if rising.start >= 0 else rising.start % rising.step
        kept = range(start, min(rising.stop, 2**64), rising.step)
        return kept, kept != rising
    if hasattr(values, "__array__"):
        return _from_column(*unpack(values))
    return _one_by_one(values, () if isinstance(values, Set) else (Stored,))


def _from_column(array: NDArray[Any], nulls: Nulls) -> tuple[Values, bool]:
    check_flat(array)
    kind = array.dtype.kind
    if kind == "b" and nulls is not None:
        raise refusal(None, int(np.argmax(nulls)), False)
    if kind in "bmMV":  # a mask, or what would pass for integers in a list
        return array if kind == "b" else as_unsigned(array), False
    present = array if nulls is None else array[~nulls]
    if kind in "iu":
        kept = present[present >= 0] if present.min(initial=0) < 0 else present
        return kept, len(kept) < len(array)
    # Booleans here are a mask that a null has spoilt, and containers are many sets.
    members, has_strangers = _one_by_one(present.tolist(), (bool, np.bool_, Iterable))
    return members, has_strangers or nulls is not None


def _one_by_one(values: Any, refused: tuple[type, ...]) -> tuple[Values, bool]:
    """As a frozenset would, this also refuses what has no hash, such as a list among the values."""
    has_strangers = False

    def sift(value: Any, position: int) -> int | None:
        nonlocal has_strangers
        is_refused = isinstance(value, refused) and not isinstance(value, str | bytes)
        if is_refused or (type(value).__hash__ is None and getattr(value, "ndim", None) != 0):
            raise refusal(value, position, False)
        integer = as_integer(value)
        if integer is not None and 0 <= integer < 2**64:
            return integer
        has_strangers = True
        return None

    return np.frombuffer(collect(values, sift), np.uint64), has_strangers
