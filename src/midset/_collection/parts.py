"""The form in which many sets travel: into a writer, out of a reader, and through a merge."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from midset._collection.rows import gather
from midset._engine.encoder.sources import Source
from midset._format.contexts import RuleTable
from midset._sets.csr import counted_rows, sorted_rows
from midset._sets.set import MidSet
from midset._sets.values import Unsigned

# A batch of about this many members, or sets, hides Python's cost and takes little memory.
BATCH = 1 << 20


@dataclass(frozen=True)
class Batch:
    """Consecutive sets: set i is values[offsets[i] : offsets[i + 1]], ascending and distinct.

    The arrays are contiguous and aligned, and the offsets rise from 0 to len(values).
    """

    offsets: NDArray[np.int64]
    values: Unsigned
    counts: Unsigned | None = None  # of each member, and at least 1

    def __len__(self) -> int:
        return len(self.offsets) - 1


class Counted(NamedTuple):
    """A single set with counts, which may be too long for a batch."""

    members: Source
    counts: Iterable[Unsigned]  # in pieces, which can be read once


# A source is a single set. It may stand for more members than memory could hold. It may also look
# at a buffer that the caller fills again, so it must be used before the next part is asked for.
Part: TypeAlias = Batch | Source | Counted

# Ascending and distinct, one for each set. Strings are in the order of their code points.
Keys: TypeAlias = list[str] | NDArray[np.int64] | NDArray[np.uint64]


class Precedent(NamedTuple):
    """What was fitted to a file that has nearly the same sets."""

    pivot: str
    table: RuleTable


@dataclass(frozen=True)
class Intake:
    """All that goes into a collection. `keys` is called once the parts have been read."""

    parts: Iterable[Part]
    keys: Callable[[], Keys] | None = None
    columns: int | None = None  # of the matrix that the sets are the rows of
    precedent: Precedent | None = None
    has_counts: bool = False  # if so, every part is `Counted` or a batch with counts


def is_better_as_runs(members: Any, runs: Any) -> Any:
    """Whether a set is quicker as a part of its own than in a batch. These may be arrays."""
    return (members > 4096) & (members // 64 > runs)


def offsets_of(sizes: NDArray[np.int64]) -> NDArray[np.int64]:
    offsets = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=offsets[1:])
    return offsets


def cuts_of(offsets: NDArray[np.int64], most: int) -> Iterator[tuple[int, int]]:
    """Stretches of rows, each with at most `most` rows and cells, or else a single row."""
    start = 0
    while start < len(offsets) - 1:
        ahead = offsets[start : start + most + 1]
        limit = min(int(ahead[0]) + most, int(ahead[-1]))
        stop = start + max(int(ahead.searchsorted(limit, "right")) - 1, 1)
        yield start, stop
        start = stop


def windows(offsets: NDArray[np.int64]) -> Iterator[tuple[int, NDArray[np.int64], slice]]:
    """Each batch's first row, its own offsets, and where its values lie."""
    for start, stop in cuts_of(offsets, BATCH):
        yield start, offsets[start : stop + 1] - offsets[start], slice(*offsets[[start, stop]])


def single(values: Unsigned, counts: Unsigned | None = None) -> Batch:
    return Batch(np.array([0, len(values)], np.int64), values, counts)


def sets_in(part: Part) -> int:
    return len(part) if isinstance(part, Batch) else 1


def ordered(rows: Batch, counting: bool) -> Batch:
    """A true batch of rows in any order. If `counting`, repeats add up, and 0 is no member."""
    if not counting:
        return Batch(*sorted_rows(rows.offsets, rows.values))
    return without_zeros(Batch(*counted_rows(rows.offsets, rows.values, rows.counts)))


def without_zeros(batch: Batch) -> Batch:
    return batch if batch.counts is None or batch.counts.all() else only(batch, batch.counts != 0)


def only(batch: Batch, is_kept: NDArray[np.bool_]) -> Batch:
    """The same sets, with just the members that a mask over the values picks."""
    kept = np.flatnonzero(is_kept)
    offsets = kept.searchsorted(batch.offsets).astype(np.int64, copy=False)
    return Batch(offsets, batch.values[kept], None if batch.counts is None else batch.counts[kept])


def counted_once(part: Part) -> Part:
    """Gives each member of a part without counts the count 1."""
    if isinstance(part, Batch):
        return Batch(part.offsets, part.values, np.ones(len(part.values), np.uint32))
    assert not isinstance(part, Counted)
    ones = np.ones(min(part.count, BATCH), np.uint32)
    return Counted(part, (ones[: part.count - done] for done in range(0, part.count, BATCH)))


def pieces_of(part: Source | Counted) -> Iterator[Batch]:
    """A long set's members in order, a few at a time, each piece as a batch of one set."""
    members = MidSet._from_source(part.members if isinstance(part, Counted) else part, None, None)
    if not isinstance(part, Counted):
        for start in range(0, members._count, BATCH):
            yield single(members._decode(start, start + BATCH))
        return
    start = 0
    for counts in part.counts:
        yield single(members._decode(start, start + len(counts)), counts)
        start += len(counts)


def sliced(batch: Batch, start: int, stop: int) -> Batch:
    """Some consecutive sets. Their members are not copied."""
    offsets = batch.offsets[start : stop + 1]
    cells = slice(offsets[0], offsets[-1])
    counts = None if batch.counts is None else batch.counts[cells]
    return Batch(offsets - offsets[0], batch.values[cells], counts)


def gathered(batch: Batch, rows: NDArray[np.int64]) -> Batch:
    """The sets at these places, which are in range and not negative."""
    offsets = offsets_of(batch.offsets[1:][rows] - batch.offsets[rows])

    def of(cells: Unsigned) -> Unsigned:
        out: Any = np.empty(offsets[-1], cells.dtype)
        gather(batch.offsets, cells, np.ascontiguousarray(rows, np.int64), out)
        return cast(Unsigned, out)

    return Batch(offsets, of(batch.values), None if batch.counts is None else of(batch.counts))


def joined(batches: Sequence[Batch]) -> Batch:
    if len(batches) == 1:
        return batches[0]
    sizes = np.concatenate([np.empty(0, np.int64), *(np.diff(each.offsets) for each in batches)])
    values: Any = np.concatenate([np.empty(0, np.uint32), *(each.values for each in batches)])
    counts: Any = [each.counts for each in batches if each.counts is not None]
    return Batch(offsets_of(sizes), values, np.concatenate(counts) if counts else None)


def inverse(order: NDArray[np.uint64]) -> NDArray[np.int64]:
    """The place of each id in an order, or 0 for an id that is not in it."""
    places = np.zeros(int(order.max()) + 1, np.int64)
    places[order] = np.arange(len(order))
    return places
