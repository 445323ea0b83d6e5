"""Takes some members out of every set of a stream."""

from collections.abc import Iterable, Iterator

from midset._collection.pairs.grouping import summed
from midset._collection.parts import Batch, Counted, Part, only, pieces_of, single
from midset._engine.query import algebra
from midset._sets.membership import MemberTest
from midset._sets.set import MidSet


def without(parts: Iterable[Part], remove: MidSet, folder: str | None) -> Iterator[Part]:
    are_removed = MemberTest(remove)

    def zeroed(piece: Batch) -> Batch:
        """So that the set is there even if no member stays."""
        assert piece.counts is not None
        return single(piece.values, piece.counts * ~are_removed(piece.values))

    for part in parts:
        if isinstance(part, Batch):
            yield only(part, ~are_removed(part.values))
        elif isinstance(part, Counted):
            yield summed(map(zeroed, pieces_of(part)), folder)
        else:
            members = MidSet._from_source(part, None, None)
            yield algebra.combine(members, remove, algebra.DIFFERENCE)
