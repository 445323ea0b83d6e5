"""Groups (key, id) pairs, in any order and any number, into one set for each key."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from typing import Any, BinaryIO

import numpy as np

from midset._collection.intake.rows import windows
from midset._collection.pairs.checking import SortedPairs
from midset._collection.pairs.sorting import Integers, Pairs, groups
from midset._collection.parts import BATCH, Batch, Intake, Keys, Part
from midset._engine.encoder.inputs import ArraySource
from midset._host.disk.scratch import scratch_file
from midset._sets.csr import naming_rows
from midset._sets.values import as_column, as_unsigned

# Every node takes time and room, used or not. Past both of these, the ids are names, not numbers.
_NODES_ALWAYS_ALLOWED = 1 << 24
_MOST_NODES_PER_EDGE = 32


class SparseIdsError(ValueError):
    """The nodes' numbers are too far apart for each number to have a set."""


def keyed(
    chunks: Iterable[tuple[Any, Any]],
    folder: str | None,
    universe: int | None = None,
    threads: int = 1,
) -> Intake:
    """`chunks` gives columns of keys and ids. It is read before this returns."""
    pairs = SortedPairs(chunks, folder, universe, threads)
    seen: list[Integers] = [np.empty(0, pairs.key_type)]

    def parts() -> Iterator[Part]:
        for keys, part in _grouped(pairs, folder):
            seen.append(keys)
            yield part

    def keys() -> Keys:
        return pairs.names or np.concatenate(seen)

    return Intake(parts(), keys)


def numbered(
    chunks: Iterable[tuple[Any, Any]],
    folder: str | None,
    universe: int | None = None,
    threads: int = 1,
) -> Intake:
    """The same for a graph's sources and targets. Every node up to the largest has a set."""
    edges = SortedPairs(_from_nodes(chunks), folder, universe, threads)
    nodes = max(edges.highest_key, edges.highest_id) + 1 if edges.rows else 0
    if nodes > max(_NODES_ALWAYS_ALLOWED, _MOST_NODES_PER_EDGE * edges.rows):
        raise SparseIdsError(
            f"the largest id is {nodes - 1:,}, so nearly all of that many sets would be empty"
        )
    return Intake(_with_empty_sets(_grouped(edges, folder), nodes), columns=nodes)


def _from_nodes(chunks: Iterable[tuple[Any, Any]]) -> Iterator[tuple[Any, Any]]:
    first = 0
    for sources, targets in chunks:
        with naming_rows(None, "row {}".format, first):
            nodes = as_unsigned(as_column(sources))
        first += len(nodes)
        yield nodes, targets


class _LastSet:
    """The ids of the latest key, which may go on in the next pairs. Many of them go to disk."""

    def __init__(self, key: Integers, folder: str | None, files: ExitStack) -> None:
        self.key = key
        self._folder, self._files = folder, files
        self._pieces: list[Integers] = []
        self._file: BinaryIO | None = None

    def add(self, ids: Integers) -> None:
        self._dtype = ids.dtype
        self._pieces.append(ids)
        if self._file is None and sum(map(len, self._pieces)) > BATCH:
            self._file = self._files.enter_context(scratch_file(self._folder))
        if self._file is not None:
            self._file.writelines(piece.data for piece in self._pieces)
            self._pieces.clear()

    def finish(self) -> tuple[Integers, Part]:
        if self._file is None:
            ids = np.concatenate(self._pieces)
            return self.key, Batch(np.array([0, len(ids)], np.int64), ids)
        with self._file:
            self._file.flush()
            return self.key, ArraySource(np.memmap(self._file, self._dtype, "r"), 1)


def _grouped(pairs: Iterable[Pairs], folder: str | None) -> Iterator[tuple[Integers, Part]]:
    """Parts, each with the keys of its sets."""
    last: _LastSet | None = None
    with ExitStack() as files:
        for keys, ids in pairs:
            distinct, offsets = groups(keys)
            if last is not None and last.key[0] == distinct[0]:
                last.add(ids[: offsets[1]])
                distinct, offsets = distinct[1:], offsets[1:]
            if not len(distinct):
                continue
            if last is not None:
                yield last.finish()
            for start, cuts, cells in windows(offsets[:-1]):
                yield distinct[start : start + len(cuts) - 1], Batch(cuts, ids[cells])
            last = _LastSet(distinct[-1:], folder, files)
            last.add(ids[offsets[-2] :])
        if last is not None:
            yield last.finish()


def _with_empty_sets(parts: Iterable[tuple[Integers, Part]], nodes: int) -> Iterator[Part]:
    done = 0
    for keys, part in parts:
        stop = int(keys[-1]) + 1
        if isinstance(part, Batch):
            yield from _spread(keys, part, done, stop)
        else:
            yield from _empty_sets(stop - 1 - done)
            yield part
        done = stop
    yield from _empty_sets(nodes - done)


def _spread(keys: Integers, batch: Batch, start: int, stop: int) -> Iterator[Batch]:
    """The nodes from `start` up to `stop`, of which `keys` have the sets of the batch."""
    for first in range(start, stop, BATCH):
        count = min(BATCH, stop - first)
        low, high = keys.searchsorted([first, first + count])
        cuts, offsets = batch.offsets[low : high + 1], np.zeros(count + 1, np.int64)
        offsets[keys[low:high] - first + 1] = np.diff(cuts)
        yield Batch(offsets.cumsum(), batch.values[cuts[0] : cuts[-1]])


def _empty_sets(count: int) -> Iterator[Batch]:
    for done in range(0, count, BATCH):
        yield Batch(np.zeros(min(BATCH, count - done) + 1, np.int64), np.empty(0, np.uint32))
