"""Transposes runs without expanding them.

A run of column x starts or ends at just those positions where x is in one of two neighbouring sets
and not in the other. So the transpose of those changes has the edges of each column's runs.
"""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from midset._collection.merging.rows import BOTH, unite_batches
from midset._collection.parts import (
    BATCH,
    Batch,
    Counted,
    Part,
    cuts_of,
    is_better_as_runs,
    offsets_of,
    sliced,
)
from midset._engine.encoder.inputs import ArraySource, stored_source
from midset._engine.query import algebra
from midset._sets.runs import source_of_runs
from midset._sets.set import MidSet


def changes(parts: Iterable[Part]) -> Iterator[Part]:
    """How each set differs from the one before it, and at last how an empty one would."""
    before = MidSet()
    for part in parts:
        assert not isinstance(part, Counted)
        first = _row_as_set(part, 0)
        yield algebra.combine(before, first, algebra.SYMMETRIC_DIFFERENCE)
        before = first
        if isinstance(part, Batch) and (last := len(part) - 1):
            both = np.full(last, BOTH, np.uint8)
            yield unite_batches(sliced(part, 0, last), sliced(part, 1, last + 1), both, True)
            before = _row_as_set(part, last)
    yield stored_source(before, 0, before._count)


def _row_as_set(part: Part, row: int) -> MidSet:
    source = ArraySource(sliced(part, row, row + 1).values, 1) if isinstance(part, Batch) else part
    assert not isinstance(source, Counted)
    return MidSet._from_source(source, None, None)


def from_edges(batch: Batch) -> Iterator[Part]:
    """The sets that a batch gives by each run's first member and the position after its last."""
    firsts, afters = (batch.values[k::2].astype(np.int64) for k in (0, 1))
    runs_before, ranks = batch.offsets // 2, offsets_of(afters - firsts)
    offsets = ranks[runs_before]
    sizes = np.diff(offsets)
    stays = is_better_as_runs(sizes, np.diff(runs_before)) | (sizes > BATCH)
    for start, stop in cuts_of(offsets_of(np.where(stays, BATCH + 1, sizes)), BATCH):
        runs = slice(runs_before[start], runs_before[stop])
        if stays[start]:
            yield source_of_runs(firsts[runs], afters[runs] - 1)
            continue
        values = (firsts[runs] - ranks[runs]).repeat((afters[runs] - firsts[runs]).astype(np.intp))
        values += np.arange(offsets[start], offsets[stop], dtype=np.int64)
        members: Any = values.astype(batch.values.dtype)
        yield Batch(offsets[start : stop + 1] - offsets[start], members)
