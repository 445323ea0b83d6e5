"""The form in which many sets travel: into a writer, out of a reader, and through a merge."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from midset._engine.encoder.sources import Source
from midset._sets.values import Unsigned

# A batch of about this many members, or sets, hides Python's cost and takes little memory.
BATCH = 1 << 20


@dataclass(frozen=True)
class Batch:
    """Consecutive sets: set i is values[offsets[i] : offsets[i + 1]], ascending and distinct.

    Both arrays are contiguous and aligned, and the offsets rise from 0 to len(values).
    """

    offsets: NDArray[np.int64]
    values: Unsigned

    def __len__(self) -> int:
        return len(self.offsets) - 1


# A source is a single set. It may stand for more members than memory could hold.
Part: TypeAlias = Batch | Source

# Ascending and distinct, one for each set. Strings are in the order of their code points.
Keys: TypeAlias = list[str] | NDArray[np.int64] | NDArray[np.uint64]


@dataclass(frozen=True)
class Intake:
    """All that goes into a collection. `keys` is called once the parts have been read."""

    parts: Iterable[Part]
    keys: Callable[[], Keys] | None = None
    columns: int | None = None  # of the matrix that the sets are the rows of
