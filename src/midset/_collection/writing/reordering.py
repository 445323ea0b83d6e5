"""The orders of ids and of sets that are worth trying, and the sets under each."""

import io
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from midset._coder.collection.catalogue import Section
from midset._collection.ordering.finding import order_of, order_of_sets
from midset._collection.ordering.ids import ids_in, ranks
from midset._collection.parts import Batch, gathered, inverse
from midset._collection.rows import renumber_rows
from midset._collection.writing.sections import Facts, write_file
from midset._collection.writing.spool import Spool
from midset._format.constants import LONGEST_SHIFT
from midset._format.frame import frame_of
from midset._host.disk.scratch import scratch_file

Order = NDArray[np.uint64]


@dataclass(frozen=True)
class Arrangement:
    """One way to store a collection. Its facts hold its orders as sections."""

    facts: Facts
    ids: Order | None = None
    positions: Order | None = None

    def with_ids(self, ids: Order, folder: str | None) -> "Arrangement":
        facts = replace(self.facts, ordering="ids", order=_section(ids, folder), ordered=len(ids))
        return Arrangement(facts, ids, self.positions)

    def with_sets_of(self, other: "Arrangement") -> "Arrangement":
        facts = replace(self.facts, tagged=other.facts.tagged, key_pivots=None)
        return Arrangement(facts, self.ids, other.positions)

    def applied_to(self, batch: Batch) -> Batch:
        if self.positions is not None:
            batch = gathered(batch, self.positions.view(np.int64))
        return batch if self.ids is None else _renumbered(batch, self.ids)


def of_ids(whole: Batch, facts: Facts, folder: str | None, threads: int) -> Iterator[Arrangement]:
    """As a graph, if the sets could be one. Then with the ids reordered alone."""
    # Every member names a set, and most sets could be named.
    is_graph = len(whole) // 2 <= facts.largest < len(whole)
    order = order_of(whole, is_graph, threads).astype(np.uint64)
    if is_graph:
        ordered = Arrangement(facts).with_ids(order, folder).facts
        yield Arrangement(replace(ordered, ordering="graph", key_pivots=None), order, order)
        occurs = np.zeros(len(whole), bool)
        occurs[ids_in([whole.values])] = True
        order = order[occurs[order]]
    yield Arrangement(facts).with_ids(order, folder)


def of_sets(whole: Batch, facts: Facts, folder: str | None, threads: int) -> Arrangement | None:
    """With the sets reordered alone, unless their order is as good as any that is found."""
    order = order_of_sets(whole, threads).astype(np.uint64)
    if (order[1:] > order[:-1]).all():
        return None
    tagged = {**facts.tagged, Section.SET_ORDER: [_section(order, folder)]}
    return Arrangement(replace(facts, tagged=tagged, key_pivots=None), None, order)


def _renumbered(batch: Batch, order: Order) -> Batch:
    if order.max() < 4 * len(batch.values):
        places, new_ids = batch.values.copy(), inverse(order)
    else:  # too sparse for a table by id
        new_ids = order.argsort().astype(np.int64, copy=False)
        places = ranks([batch.values], order[new_ids], 0)
    renumber_rows(batch.offsets, places, new_ids)
    return Batch(batch.offsets, places)


def _section(order: Order, folder: str | None) -> bytes:
    """An order is stored as a collection, whose sets are its ascending stretches."""
    starts = np.flatnonzero(order[1:] < order[:-1]) + 1
    stretches = Batch(np.concatenate([[0], starts, [len(order)]]).astype(np.int64), order)
    with scratch_file(folder) as spooled:
        spool, section = Spool(spooled, [stretches]), io.BytesIO()
        frame = frame_of(1, spool.largest, spool.largest + 1, LONGEST_SHIFT)
        write_file(section, spool, Facts(frame, spool.largest), 1)
    return section.getvalue()
