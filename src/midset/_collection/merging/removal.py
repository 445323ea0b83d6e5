"""Takes some members out of every set of a stream."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from midset._collection.pairs.grouping import summed
from midset._collection.parts import Batch, Counted, Part, only, pieces_of, single
from midset._engine.query import algebra
from midset._sets.set import MidSet
from midset._sets.values import Unsigned

_LONGEST_MASK = 1 << 27


def without(parts: Iterable[Part], remove: MidSet, folder: str | None) -> Iterator[Part]:
    """`remove` is not empty."""
    is_kept = _tester(remove)

    def zeroed(piece: Batch) -> Batch:
        """So that the set is there even if no member stays."""
        assert piece.counts is not None
        return single(piece.values, piece.counts * is_kept(piece.values))

    for part in parts:
        if isinstance(part, Batch):
            yield only(part, is_kept(part.values))
        elif isinstance(part, Counted):
            yield summed(map(zeroed, pieces_of(part)), folder)
        else:
            members = MidSet._from_source(part, None, None)
            yield algebra.combine(members, remove, algebra.DIFFERENCE)


def _tester(remove: MidSet) -> Callable[[Unsigned], NDArray[np.bool_]]:
    """A mask is by far the quickest, where it is not too long."""
    end = remove[-1] + 1
    if end > _LONGEST_MASK:
        return lambda values: ~remove.contains_many(values)
    stays = ~remove.to_mask(end + 1)
    return lambda values: stays[np.minimum(values, values.dtype.type(end))]
