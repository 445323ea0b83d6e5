"""How the calls across sets reach them: by ascending numbers, and in the ids as they are stored."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from midset._collection.parts import Batch
from midset._collection.reading.contents import Contents, mismatch
from midset._collection.reading.picking import Picker
from midset._engine.decoder.stored import Stored


class Picked(NamedTuple):
    """The sets numbers[start:stop], as the rows of a batch. A long one's row is left empty."""

    start: int
    stop: int
    batch: Batch
    long: dict[int, Stored]  # by row

    def short(self) -> Batch:
        """The batch without the rows of the long sets."""
        if not self.long:
            return self.batch
        kept = np.ones(len(self.batch.offsets), bool)
        kept[list(self.long)] = False
        return Batch(self.batch.offsets[kept], self.batch.values)


def picked(contents: Contents, numbers: NDArray[np.int64]) -> Iterator[Picked]:
    """In bounded memory."""
    picker = Picker(contents.payload, numbers)
    while (start := picker.done) < len(numbers):
        offsets, values, long = picker.take()
        yield Picked(start, picker.done, Batch(offsets, values), long)
    _check_total(contents, picker, numbers)


def counted_among(
    contents: Contents, numbers: NDArray[np.int64], few: NDArray[np.uint64]
) -> NDArray[np.int64]:
    """How many of a few values each set has."""
    picker = Picker(contents.payload, numbers)
    found = picker.count_among(few)
    _check_total(contents, picker, numbers)
    return found


def _check_total(contents: Contents, picker: Picker, numbers: NDArray[np.int64]) -> None:
    if len(numbers) == contents.sets and picker.members != contents.members:
        raise mismatch()


def sizes_at(contents: Contents, numbers: NDArray[np.int64]) -> NDArray[np.int64]:
    sizes = Picker(contents.payload, numbers).sizes()
    if int(sizes.max(initial=0)) > contents.members:
        raise mismatch()
    return sizes.view(np.int64)
