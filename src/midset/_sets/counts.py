"""The door for counts: whole numbers of any type, from 0 up."""

from collections.abc import Callable, Mapping, Set
from contextlib import suppress
from numbers import Number
from operator import index
from reprlib import repr as brief
from typing import Any

import numpy as np
from numpy.typing import NDArray

from midset._engine.encoder.collect import collect
from midset._foreign.containers import adopted, unpack
from midset._format.constants import MAX_TOTAL
from midset._format.errors import LimitError
from midset._sets.values import Unsigned, as_unsigned, refuse_impostor


def as_counts(column: Any, place: Callable[[int], str]) -> Unsigned:
    """`place` gives what an error calls a position of the column."""
    cells = as_cells(column, place)
    counts = whole_numbers(cells)
    if counts is not None:
        return counts
    start = 0
    if cells.dtype.kind in "iuf":  # which spares a loop over all that are good
        start = int(np.argmin((cells >= 0) & (cells < 2.0**62) & (np.trunc(cells) == cells)))
    checked = [_checked_count(cell, place, at) for at, cell in enumerate(cells[start:], start)]
    return np.concatenate([cells[:start].astype(np.uint64), np.array(checked, np.uint64)])


def as_cells(column: Any, place: Callable[[int], str]) -> NDArray[Any]:
    """The column as a flat array with no nulls, in a type that rounds nothing."""
    column = adopted(column)
    if isinstance(column, Mapping | Set) or not hasattr(column, "__iter__"):
        raise TypeError(f"counts must be True, False or a column, not {brief(column)}")
    refuse_impostor(column)
    if not hasattr(column, "__array__"):
        items = column if type(column) is list else list(column)
        with suppress(TypeError, ValueError):
            return np.frombuffer(collect(items), np.uint64)
        if set(map(type, items)) == {float}:
            return np.array(items, np.float64)
        return np.fromiter(items, object, len(items))
    cells, nulls = unpack(column)
    if cells.ndim != 1:
        raise ValueError(f"counts must have one dimension, and these have shape {cells.shape}")
    if nulls is not None:
        _checked_count(None, place, int(np.argmax(nulls)))
    return cells


def whole_numbers(cells: NDArray[Any]) -> Unsigned | None:
    """The cells as counts, if they are plain numbers and all will do."""
    if cells.dtype.kind not in "biuf":
        return None
    low, high = cells.min(initial=0).item(), cells.max(initial=0).item()
    if not (low >= 0 and high <= MAX_TOTAL):
        return None
    if cells.dtype.kind in "iu" and cells.itemsize == 4:
        return as_unsigned(cells)
    counts: Any = cells.astype(np.uint32 if high < 2**32 else np.uint64)
    return None if cells.dtype.kind == "f" and (counts != cells).any() else as_unsigned(counts)


def _checked_count(cell: Any, place: Callable[[int], str], position: int) -> int:
    if isinstance(cell, np.generic) and cell.dtype.kind not in "mM":
        cell = cell.item()
    error: type[Exception] = ValueError
    rule = "counts must be whole numbers, and not negative"
    if isinstance(cell, complex | np.timedelta64) or not (
        cell is None or isinstance(cell, Number) or hasattr(cell, "__index__")
    ):
        error = ValueError if type(cell).__name__ == "NAType" else TypeError
    elif cell is not None:
        number: Any = index(cell) if hasattr(cell, "__index__") else cell
        with suppress(ArithmeticError, ValueError):  # infinite, or not a number
            if number > MAX_TOTAL and int(number):
                error, rule = LimitError, f"all together can add up to at most {MAX_TOTAL:,}"
            elif number >= 0 and int(number) == number:
                return int(number)
    shown = "null" if cell is None else brief(cell)
    raise error(f"{place(position)}: the count is {shown}; {rule}")
