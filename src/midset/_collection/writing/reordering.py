"""Writes a collection under a better order of its ids, if the whole file is then smaller."""

import io
import shutil
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from midset._coder.collection.catalogue import may_order
from midset._collection.ordering.finding import order_of
from midset._collection.parts import Batch, gathered, inverse
from midset._collection.rows import renumber_rows
from midset._collection.writing.sections import Facts, write_file
from midset._collection.writing.spool import Spool
from midset._format.constants import LONGEST_SHIFT
from midset._format.frame import frame_of
from midset._host.disk.scratch import scratch_file

Order = NDArray[np.uint64]

# Sets that shrink this much are nearly all runs: no order pays, and memory may not hold them.
_MEMBERS_PER_BYTE = 1024


def write_smallest(
    file: BinaryIO, spool: Spool, facts: Facts, folder: str | None, threads: int
) -> None:
    with ExitStack() as stack:

        def written(spool: Spool, facts: Facts) -> tuple[int, BinaryIO]:
            candidate = stack.enter_context(scratch_file(folder))
            body_size = write_file(candidate, spool, facts, threads)
            return candidate.tell() if may_order(facts.ordered, body_size) else 2**64, candidate

        candidates = [written(spool, replace(facts, ordering="declined"))]
        if 0 < spool.members <= _MEMBERS_PER_BYTE * candidates[0][0]:
            for batch, ordered in _reordered(spool.whole(), facts, folder, threads):
                with scratch_file(folder) as spooled:
                    candidates.append(written(Spool(spooled, [batch]), ordered))
        _, smallest = min(candidates, key=lambda candidate: candidate[0])
        smallest.seek(0)
        shutil.copyfileobj(smallest, file)


def _reordered(
    whole: Batch, facts: Facts, folder: str | None, threads: int
) -> Iterator[tuple[Batch, Facts]]:
    """The sets under each order that is worth trying."""
    # Every member names a set, and most sets could be named.
    is_graph = len(whole) // 2 <= facts.largest < len(whole)
    order = order_of(whole, is_graph, threads).astype(np.uint64)
    if is_graph:
        rows = _renumbered(gathered(whole, order.view(np.int64)), order)
        yield rows, _with_order(replace(facts, ordering="graph", key_pivots=None), order, folder)
        del rows
        occurs = np.zeros(len(whole), bool)
        occurs[whole.values] = True
        order = order[occurs[order]]
    yield _renumbered(whole, order), _with_order(replace(facts, ordering="ids"), order, folder)


def _renumbered(batch: Batch, order: Order) -> Batch:
    if order.max() < 4 * len(batch.values):
        places, new_ids = batch.values.copy(), inverse(order)
    else:  # too sparse for a table by id
        new_ids = order.argsort()
        places = order[new_ids].searchsorted(batch.values).astype(np.uint32)
    renumber_rows(batch.offsets, places, new_ids)
    return Batch(batch.offsets, places)


def _with_order(facts: Facts, order: Order, folder: str | None) -> Facts:
    """An order is stored as a collection, whose sets are its ascending stretches."""
    starts = np.flatnonzero(order[1:] < order[:-1]) + 1
    stretches = Batch(np.concatenate([[0], starts, [len(order)]]).astype(np.int64), order)
    with scratch_file(folder) as spooled:
        spool, section = Spool(spooled, [stretches]), io.BytesIO()
        frame = frame_of(1, spool.largest, spool.largest + 1, LONGEST_SHIFT)
        write_file(section, spool, Facts(frame, spool.largest), 1)
    return replace(facts, order=section.getvalue(), ordered=len(order))
