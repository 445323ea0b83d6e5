"""Chooses how to transpose a collection."""

from collections.abc import Callable, Iterable
from itertools import chain

from midset._collection.pairs.growing import never_copied
from midset._collection.parts import Batch, Counted, Intake, Part
from midset._collection.reading.contents import Contents
from midset._collection.transposing.columns import PILE, cells_of, columns_of
from midset._collection.transposing.runs import changes, from_edges
from midset._format.errors import LimitError

# Every id takes time as a set, used or not. Past both of these, the ids are names, not numbers.
_SETS_ALWAYS_ALLOWED = 1 << 28
_MOST_SETS_PER_MEMBER = 32
_MOST_SETS = 1 << 32

# Runs are worth finding in a file with this many members for each byte, and for each id.
_MEMBERS_PER_BYTE = 16
_MEMBERS_PER_ID = 4


def transposed(
    contents: Contents, read: Callable[[int], Iterable[Part]], nbytes: int, folder: str | None
) -> Intake:
    """`read` gives the sets by position, with any counts, in batches of a given size."""
    end, parts = contents.largest + 1 if contents.members else 0, read(PILE)
    if end and contents.version == 1:  # which has only a bound
        end = 1 + max(map(_largest_member, read(PILE)))
    most = min(max(_SETS_ALWAYS_ALLOWED, _MOST_SETS_PER_MEMBER * contents.members), _MOST_SETS)
    width = contents.columns if contents.columns is not None else contents.universe
    if width is None or (contents.columns is None and width > most):
        width = end
    if width > most:
        raise LimitError(
            f"the transpose would have a set for each of {width:,} ids, and can have {most:,}: "
            "for a set of each id that is used, write the positions with by= the members"
        )
    sets, has_counts = contents.sets, contents.has_counts
    result: Iterable[Part] = ()
    if not has_counts and contents.members > max(_MEMBERS_PER_BYTE * nbytes, _MEMBERS_PER_ID * end):
        edges = columns_of(cells_of(changes(parts), sets), range(width), False, folder)
        result = chain.from_iterable(map(from_edges, edges))
    elif width:
        columns = columns_of(cells_of(parts, sets), range(width), has_counts, folder)
        result = map(never_copied, columns)
    return Intake(result, columns=sets, has_counts=has_counts)


def _largest_member(part: Part) -> int:
    assert not isinstance(part, Counted)
    return int(part.values.max(initial=0)) if isinstance(part, Batch) else part.largest
