"""What `rows` may be: positions, a slice, a range or a mask."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from bitarray import bitarray
from numpy.typing import NDArray

from midset._collection.reading.contents import Contents
from midset._sets.batches import as_indices, sorted_with_order
from midset._sets.values import Values, as_array, check_flat

Words = NDArray[np.int64]
Selection: TypeAlias = Values | slice


class MaskLengthError(IndexError, ValueError):
    """To NumPy this is an IndexError. Other columns of unequal length are a ValueError."""


def positions_of(rows: Selection | None, sets: int) -> Words:
    """They are in range, and not negative. None is every set."""
    if rows is None:
        return np.arange(sets, dtype=np.int64)
    if isinstance(rows, slice):
        rows = range(sets)[rows]
    if isinstance(rows, range):
        for end in (rows[0], rows[-1]) if rows else ():
            if not -sets <= end < sets:
                raise IndexError(f"index {end} of {rows} is out of range for {sets} sets")
        first, step = rows[0] if rows else 0, rows.step if len(rows) > 1 else 1
        rows = first + step * np.arange(len(rows), dtype=np.int64)
    mask = _as_mask(rows)
    if mask is None:
        return as_indices(rows, sets, "sets")
    check_flat(mask)
    if len(mask) != sets:
        raise MaskLengthError(f"the mask has {len(mask):,} items, and there are {sets:,} sets")
    return np.flatnonzero(mask).astype(np.int64, copy=False)


def _as_mask(rows: Any) -> NDArray[Any] | None:
    if isinstance(rows, bitarray):
        return np.frombuffer(rows.unpack(), bool)
    if isinstance(rows, list | tuple):
        are_flags = rows and all(isinstance(each, bool | np.bool_) for each in rows)
        return np.array(rows) if are_flags else None
    array = as_array(rows) if hasattr(rows, "__array__") else None
    return array if array is not None and array.dtype.kind == "b" else None


class Chosen(NamedTuple):
    """The sets at some positions, each once and in the order in which they are stored."""

    numbers: Words
    starts: Words  # set i is asked for by the items order[starts[i] : starts[i + 1]]
    order: Words | None  # None if the items are in that order already

    def spread(self, answers: NDArray[Any]) -> NDArray[Any]:
        """From an answer for each set, one for each position."""
        if self.starts[-1] > len(answers):
            answers = np.repeat(answers, np.diff(self.starts).astype(np.intp))
        return self.restored(answers)

    def restored(self, answers: NDArray[Any]) -> NDArray[Any]:
        """From answers in `order`, the same in the order of the positions."""
        if self.order is None:
            return answers
        result = np.empty_like(answers)
        result[self.order] = answers
        return result


def chosen_at(contents: Contents, positions: Words) -> Chosen:
    numbers = positions if contents.numbers is None else contents.numbers[positions]
    ascending, order = sorted_with_order(numbers)
    is_start = np.ones(len(numbers) + 1, bool)
    np.not_equal(ascending[1:], ascending[:-1], out=is_start[1:-1])
    starts = np.flatnonzero(is_start).astype(np.int64, copy=False)
    return Chosen(ascending.view(np.int64)[starts[:-1]], starts, order)
