"""Groups (key, id) pairs, in any order and any number, into one set for each key."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from midset._collection.pairs.checking import SortedPairs
from midset._collection.pairs.growing import GrowingSet, never_copied
from midset._collection.pairs.sorting import Integers, PairColumns, groups
from midset._collection.parts import (
    BATCH,
    Batch,
    Intake,
    Keys,
    Part,
    cuts_of,
    sliced,
    without_zeros,
)
from midset._host.notes import note
from midset._sets.csr import naming_rows
from midset._sets.values import as_column, as_unsigned

# Every node takes time and room, used or not. Past both of these, the ids are names, not numbers.
_NODES_ALWAYS_ALLOWED = 1 << 24
_MOST_NODES_PER_EDGE = 32


class SparseIdsError(ValueError):
    """The nodes' numbers are too far apart for each number to have a set."""


def keyed(
    chunks: Iterable[tuple[Any, ...]],
    folder: str | None,
    universe: int | None = None,
    threads: int = 1,
    counts: bool = False,
) -> Intake:
    """`chunks` gives columns of keys and ids. It is read before this returns.

    With `counts`, a chunk may have a third column of them. Otherwise its repeats are counted.
    """
    pairs = SortedPairs(chunks, folder, universe, threads, counts)
    seen: list[Integers] = [np.empty(0, pairs.key_dtype)]

    def parts() -> Iterator[Part]:
        for keys, batch in _by_key(pairs, folder):
            seen.append(keys)
            yield never_copied(batch)

    def keys() -> Keys:
        return pairs.names or np.concatenate(seen)

    return Intake(parts(), keys, has_counts=counts)


def numbered(
    chunks: Iterable[tuple[Any, ...]],
    folder: str | None,
    universe: int | None = None,
    threads: int = 1,
    counts: bool = False,
) -> Intake:
    """The same for a graph's edges. Each node has a set, up to the largest or to the universe."""
    edges = SortedPairs(_from_nodes(chunks), folder, universe, threads, counts)
    nodes = max(edges.highest_key, edges.highest_id) + 1 if edges.rows else 0
    most = max(_NODES_ALWAYS_ALLOWED, _MOST_NODES_PER_EDGE * edges.rows)
    if nodes > most:
        raise SparseIdsError(
            f"the largest id is {nodes - 1:,}, so nearly all of that many sets would be empty"
        )
    if universe is not None and universe > most:
        note(f"the sets end with the largest node, as nearly all of {universe:,} would be empty")
    elif universe is not None:
        nodes = max(nodes, universe)
    batches = _with_empty_sets(_by_key(edges, folder), nodes, counts)
    return Intake(map(never_copied, batches), columns=nodes, has_counts=counts)


def summed(pieces: Iterable[Batch], folder: str | None) -> Part:
    """One set, from pieces with counts in any order. They have a member, if only of count 0."""
    chunks = ((np.zeros(len(each.values), np.int64), each.values, each.counts) for each in pieces)
    [part] = keyed(chunks, folder, counts=True).parts
    return part


def _from_nodes(chunks: Iterable[tuple[Any, ...]]) -> Iterator[tuple[Any, ...]]:
    first = 0
    for sources, *rest in chunks:
        with naming_rows(None, "row {}".format, first):
            nodes = as_unsigned(as_column(sources))
        first += len(nodes)
        yield nodes, *rest


def _by_key(pairs: Iterable[PairColumns], folder: str | None) -> Iterator[tuple[Integers, Batch]]:
    """Batches, each with the keys of its sets. A set that is larger than a batch is alone."""
    last_key, last = None, GrowingSet(folder)  # which may go on in the next pairs
    for keys, *cells in pairs:
        distinct, offsets = groups(keys)
        rows, first = without_zeros(Batch(offsets, *cells)), 0
        if last_key is not None:
            if last_key[0] == distinct[0]:
                last.add(sliced(rows, 0, first := 1))
            if first == len(rows):
                continue
            yield last_key, last.whole()
        for start, stop in cuts_of(rows.offsets[first:-1], BATCH):
            yield distinct[first + start : first + stop], sliced(rows, first + start, first + stop)
        last_key, last = distinct[-1:], GrowingSet(folder)
        last.add(sliced(rows, len(rows) - 1, len(rows)))
    if last_key is not None:
        yield last_key, last.whole()


def _with_empty_sets(
    batches: Iterable[tuple[Integers, Batch]], nodes: int, counting: bool
) -> Iterator[Batch]:
    none = np.empty(0, np.uint32)
    no_sets, done = Batch(np.zeros(1, np.int64), none, none if counting else None), 0
    for keys, batch in batches:
        yield from _among_nodes(none, no_sets, done, int(keys[0]))
        done = int(keys[-1]) + 1
        yield from _among_nodes(keys, batch, int(keys[0]), done)
    yield from _among_nodes(none, no_sets, done, nodes)


def _among_nodes(keys: Integers, batch: Batch, start: int, stop: int) -> Iterator[Batch]:
    """The nodes from `start` up to `stop`, of which `keys` have the sets of the batch."""
    for first in range(start, stop, BATCH):
        count = min(BATCH, stop - first)
        low, high = keys.searchsorted([first, first + count])
        held, sizes = sliced(batch, low, high), np.zeros(count + 1, np.int64)
        sizes[keys[low:high].astype(np.int64) - (first - 1)] = np.diff(held.offsets)
        yield Batch(sizes.cumsum(), held.values, held.counts)
