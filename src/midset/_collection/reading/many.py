"""Reads many sets at once. Each call but `parts` on a reordered graph decodes a bundle once."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from midset._collection.parts import (
    BATCH,
    Batch,
    Part,
    cuts_of,
    gathered,
    is_better_as_runs,
    joined,
    offsets_of,
)
from midset._collection.reading.contents import Contents, mismatch
from midset._collection.reading.files import FileBytes
from midset._collection.reading.plain import read_in_python
from midset._collection.reading.walker import Walker
from midset._engine.encoder.inputs import stored_source
from midset._format.errors import check_count
from midset._host import progress
from midset._host.workers import in_order
from midset._sets.set import MidSet

Words = NDArray[np.int64]
Landmark = tuple[int, int]  # the number of a set, and the members before it

_FIRST_ROOM = 1 << 12


def read(
    contents: Contents, positions: Words | None, max_count: int, compiled: bool, threads: int
) -> Batch:
    """All the sets, or those at some positions, which are in range and not negative."""
    if not compiled:
        return read_in_python(contents.data, positions, max_count)
    if positions is not None:
        return _read_rows(contents, positions, max_count, threads)
    check_count(contents.members, max_count)
    return read_all(contents, threads)


def read_with_counts(
    contents: Contents, positions: Words | None, max_count: int, compiled: bool, threads: int
) -> Batch:
    stored = contents.counts
    if not compiled:
        return read_in_python(contents.data, positions, max_count, counts=True)
    batch = read(contents, positions, max_count, compiled, threads)
    if positions is None:
        return replace(batch, counts=stored.of_stretch(0, 0, batch, threads))
    return replace(batch, counts=stored.of_rows(positions, batch, threads))


def _gathered_within(batch: Batch, rows: Words, max_count: int) -> Batch:
    check_count(int(np.diff(batch.offsets)[rows].sum()), max_count)
    return gathered(batch, rows)


def read_all(contents: Contents, threads: int) -> Batch:
    whole = Batch(np.zeros(contents.sets + 1, np.int64), contents.empty(contents.members))
    payload = contents.payload

    def fill(stretch: tuple[Landmark, Landmark]) -> None:
        (first, start), (after, stop) = stretch
        Walker(payload).read(first, whole.offsets[first + 1 : after + 1], whole.values, start, stop)

    landmarks = contents.landmarks()
    some = [*landmarks[: -1 : len(landmarks) // (8 * threads - 7) + 1], landmarks[-1]]
    for _ in in_order(fill, pairwise(some), threads):
        pass
    _check_landmarks(whole.offsets, landmarks)
    return whole if contents.numbers is None else gathered(whole, contents.numbers)


def _check_landmarks(offsets: Words, landmarks: list[Landmark]) -> None:
    """The offsets start at the first of them. Another call may rely on those that this passed."""
    numbers, members_before = np.subtract(landmarks, landmarks[0]).T
    if (offsets[numbers] != members_before).any():
        raise mismatch()


def _read_rows(contents: Contents, positions: Words, max_count: int, threads: int) -> Batch:
    numbers = positions if contents.numbers is None else contents.numbers[positions]
    wanted, rows = np.unique(numbers, return_inverse=True)
    shares = np.empty(0, np.intp)
    if threads > 1:  # They part at landmarks, which the writer puts between bundles.
        cuts = wanted.searchsorted([number for number, _ in contents.landmarks()])
        shares = cuts[cuts.searchsorted([k * len(wanted) // threads for k in range(1, threads)])]
    found = list(
        in_order(lambda share: _pick(contents, share, max_count), np.split(wanted, shares), threads)
    )
    whole = joined(found)
    check_count(len(whole.values), max_count)
    return whole if np.array_equal(wanted, numbers) else _gathered_within(whole, rows, max_count)


def _pick(contents: Contents, numbers: Words, max_count: int) -> Batch:
    walker, offsets = Walker(contents.payload), np.zeros(len(numbers) + 1, np.int64)
    values, done = contents.empty(min(_FIRST_ROOM, max_count)), 0
    while (done := walker.pick(numbers, offsets, values, done)) < len(numbers):
        needed = int(offsets.view(np.uint64)[done + 1])
        if needed > contents.members:
            raise mismatch()
        check_count(needed, max_count)
        values.resize(min(max(needed, 2 * len(values)), max_count), refcheck=False)
    values.resize(offsets[-1], refcheck=False)
    return Batch(offsets, values)


def sizes(contents: Contents) -> Words:
    landmarks = contents.landmarks()
    found = _sizes_between(contents, landmarks[0], landmarks[-1])
    _check_landmarks(offsets_of(found), landmarks)
    return by_position(contents, found)


def _sizes_between(contents: Contents, start: Landmark, stop: Landmark) -> Words:
    found, members = np.empty(stop[0] - start[0], np.int64), stop[1] - start[1]
    Walker(contents.payload).sizes(start[0], members, found)
    if found.sum() != members:
        raise mismatch()
    return found


def by_position(contents: Contents, by_number: Words) -> Words:
    return by_number if contents.numbers is None else by_number[contents.numbers]


def stored_parts(contents: Contents, batch: int = BATCH) -> Iterator[Batch | MidSet]:
    """Every set by its number, in bounded memory: a huge one, or one of runs, stays compressed."""
    walker, landmarks = Walker(contents.payload), contents.landmarks()
    for k, after in _cuts(np.minimum(np.diff(landmarks, axis=0), batch + 1).sum(axis=1), batch):
        start, stop = landmarks[k], landmarks[after]
        if stop[1] - start[1] <= batch:
            part = _read_between(contents, walker, start[0], stop[0], stop[1] - start[1])
            _check_landmarks(part.offsets, landmarks[k : after + 1])
            yield part
            continue
        counts = _sizes_between(contents, start, stop)
        numbers = np.arange(start[0], stop[0], dtype=np.int64)
        for rows in _rows_or_sets(contents, walker, numbers, counts, batch):
            if isinstance(rows, MidSet):
                yield rows
            else:
                first, after, members = start[0] + rows.start, start[0] + rows.stop, counts[rows]
                yield _read_between(contents, walker, first, after, int(members.sum()))


def _rows_or_sets(
    contents: Contents, walker: Walker, numbers: Words, counts: Words, batch: int
) -> Iterator[slice | MidSet]:
    """Cuts the sets of these numbers and sizes into batches, and those best left compressed."""
    stays = np.zeros(len(counts), bool)
    if not contents.is_ordered:  # else each must be expanded, to sort it
        stays = counts > batch
        for row in np.flatnonzero(is_better_as_runs(counts, 0) & ~stays).tolist():
            # A run takes a byte or so.
            stays[row] = is_better_as_runs(counts[row], walker.stored_set(numbers[row]).nbytes)
    for first, after in _cuts(np.where(stays, batch + 1, counts), batch):
        if not stays[first]:
            yield slice(first, after)
        elif (found := walker.stored_set(numbers[first]))[-1] <= contents.largest:
            yield found
        else:
            raise mismatch()


def _read_between(contents: Contents, walker: Walker, first: int, after: int, count: int) -> Batch:
    batch = Batch(np.zeros(after - first + 1, np.int64), contents.empty(count))
    walker.read(first, batch.offsets[1:], batch.values, 0, count)
    return batch


def _cuts(weights: Words, most: int) -> Iterator[tuple[int, int]]:
    """Stretches that weigh at most `most`, or else hold a single item."""
    return cuts_of(offsets_of(np.minimum(weights, most + 1)), most)


def parts(contents: Contents, batch: int) -> Iterator[Part]:
    """Every set by its position, in bounded memory."""
    for part in _moved_parts(contents, batch):
        yield part if isinstance(part, Batch) else stored_source(part, 0, part._count)


def _moved_parts(contents: Contents, batch: int) -> Iterator[Batch | MidSet]:
    if contents.numbers is None:
        yield from stored_parts(contents, batch)
        return
    walker = Walker(contents.payload)
    for rows in _rows_or_sets(contents, walker, contents.numbers, sizes(contents), batch):
        if isinstance(rows, MidSet):
            yield rows
        else:
            positions = np.arange(rows.start, rows.stop, dtype=np.int64)
            yield _read_rows(contents, positions, contents.members, 1)


def layouts(contents: Contents) -> set[str]:
    """The ways in which the sets that have members are stored."""
    return Walker(contents.payload).layouts()


def verify(contents: Contents) -> None:
    if isinstance(contents.data, FileBytes):
        contents.data.forget()
    largest = done = 0
    for part in stored_parts(contents):
        if isinstance(part, Batch):
            largest = max(largest, int(part.values.max(initial=0)))
            done += len(part) + len(part.values)
        else:
            part._verify()
            largest, done = max(largest, part[-1]), done + 1 + part._count
        progress.report("verifying", done, contents.sets + contents.members)
    contents.verify_rest(largest)
    if contents.has_counts:
        contents.counts.verify(parts(contents, BATCH))
