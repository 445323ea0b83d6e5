"""Many rows in two arrays: row i is values[offsets[i] : offsets[i + 1]]."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from midset._sets.rows import drop_repeats, sort_rows
from midset._sets.values import Unsigned

Namer = Callable[[int], str]  # what an error calls a row, given its number


def is_in_order(offsets: NDArray[np.int64], values: Unsigned) -> bool:
    """Whether each row is ascending and distinct."""
    may_follow = np.empty(len(values) + 1, bool)
    np.greater(values[1:], values[:-1], out=may_follow[1:-1])
    may_follow[offsets] = True
    return bool(may_follow.all())


def sorted_rows(
    offsets: NDArray[np.int64], values: Unsigned, *, in_place: bool = False
) -> tuple[NDArray[np.int64], Unsigned]:
    """The rows, each ascending and distinct. If they were not, the values change or are copied."""
    if is_in_order(offsets, values):
        return offsets, values
    offsets, values = offsets.copy(), values if in_place else values.copy()
    sort_rows(offsets, values)
    drop_repeats(offsets, values, None)
    return offsets, values[: offsets[-1]]


def counted_rows(
    offsets: NDArray[np.int64], values: Unsigned, counts: Unsigned | None, *, in_place: bool = False
) -> tuple[NDArray[np.int64], Unsigned, Unsigned]:
    """The same with counts, which add up for one member. None stands for 1 each."""
    if is_in_order(offsets, values):
        return offsets, values, np.ones(len(values), np.uint32) if counts is None else counts
    offsets = offsets.copy()
    if counts is None:
        values, totals = values.copy(), np.ones(len(values), np.uint64)
        sort_rows(offsets, values)
    else:
        values, totals = _sorted_together(offsets, values, counts, in_place)
    drop_repeats(offsets, values, totals)
    return offsets, values[: offsets[-1]], totals[: offsets[-1]]


def _sorted_together(
    offsets: NDArray[np.int64], values: Unsigned, counts: Unsigned, in_place: bool
) -> tuple[Unsigned, NDArray[np.uint64]]:
    width = int(counts.max()).bit_length()
    if int(values.max()).bit_length() + width > 64:
        # The ranks among all the values sort as the values do, and lead back to them.
        order, ranks = values.argsort(), np.empty(len(values), np.uint64)
        ranks[order] = np.arange(len(values))
        sort_rows(offsets, ranks)
        order = order[ranks.view(np.int64)]
        return values[order], counts[order].astype(np.uint64, copy=False)
    words = values.astype(np.uint64, copy=not in_place)
    words <<= np.uint64(width)
    words |= counts
    sort_rows(offsets, words)
    totals = words & np.uint64((1 << width) - 1)
    words >>= np.uint64(width)
    ordered: Any = words.astype(values.dtype, copy=False)
    return ordered, totals


@contextmanager
def naming_rows(offsets: NDArray[np.int64] | None, name: Namer, first: int = 0) -> Iterator[None]:
    """Make the refusal of a value name its row. With no offsets, each value is a row."""
    try:
        yield
    except (TypeError, ValueError) as error:
        position: Any = getattr(error, "position", None)
        if position is not None:
            row = position
            before, _, after = str(error).rpartition(f" at position {position}")
            if offsets is not None:
                row = int(np.searchsorted(offsets, position, "right")) - 1
                before += f" at position {position - offsets[row]}"
            error.args = (f"{name(first + row)}: {before}{after}",)
            delattr(error, "position")
        raise
