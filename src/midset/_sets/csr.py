"""Many rows in two arrays: row i is values[offsets[i] : offsets[i + 1]]."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from midset._sets.rows import sort_rows
from midset._sets.values import Unsigned

Namer = Callable[[int], str]  # what an error calls a row, given its number


def is_in_order(offsets: NDArray[np.int64], values: Unsigned) -> bool:
    """Whether each row is ascending and distinct."""
    may_follow = np.empty(len(values) + 1, bool)
    np.greater(values[1:], values[:-1], out=may_follow[1:-1])
    may_follow[offsets] = True
    return bool(may_follow.all())


def sorted_rows(offsets: NDArray[np.int64], values: Unsigned) -> tuple[NDArray[np.int64], Unsigned]:
    """The rows, each ascending and distinct. They are copied only if they were not."""
    return (offsets, values) if is_in_order(offsets, values) else sort_rows(offsets, values)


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
