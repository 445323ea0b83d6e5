"""Finds numbers for the ids under which a collection is smaller."""

from __future__ import annotations

from collections.abc import Iterable
from operator import methodcaller
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import NDArray

from midset._collection.intake.door import take_in
from midset._collection.ordering.ids import ids_in, narrowest, ranks
from midset._collection.ordering.memory import Budget
from midset._collection.ordering.threads import bisect
from midset._collection.parts import Batch, Counted, Intake, Part, gathered
from midset._format.constants import LONGEST_SHORT, MAX_MEMBERS
from midset._host.workers import as_threads
from midset._sets.compression import decompress
from midset._sets.options import encode
from midset._sets.pickling import publish
from midset._sets.values import Unsigned, Values

# Ids are dense, and the order lists the unused ones too, if all are below either of these.
_DENSE_IDS = 1 << 22
_DENSE_FOR_EACH_USED = 16


@publish
def find_order(
    sets: Any,
    *,
    offsets: Values | None = None,
    by: Any = None,
    graph: bool = False,
    threads: SupportsIndex = 1,
) -> Unsigned:
    """An order in which ids that share sets are near each other: `order[new id]` is the old id.

    `sets`, `offsets` and `by` are as for `Collection.write`, or `sets` is a collection. With
    `graph`, each set holds the neighbours of the node that is its key, or else its position, and
    the order is for renumbering sets and members alike.

    The result is a permutation of a matrix's columns, or of all the ids from 0 to the largest,
    with the unused ones last. Sparse ids are the exception: if the largest is at least 2**22, and
    fewer than one in 16 are used, it lists only those. It does not depend on `threads`.
    """
    threads = as_threads(threads)
    if hasattr(sets, "_intake") and offsets is None and by is None:
        sets = sets._intake(counts=False)
    intake = take_in(sets, offsets=offsets, by=by, counts=False, threads=threads)
    return _order(intake, graph, threads, False)


def order_of(batch: Batch, graph: bool, threads: int) -> Unsigned:
    """An order to store with the sets, so one with fewer and longer ascending stretches.

    Unless it is a graph's, it lists only the ids that occur.
    """
    return _order(Intake([batch]), graph, threads, True)


def order_of_sets(batch: Batch, threads: int) -> NDArray[np.int64]:
    """The positions in an order to store, in which similar sets are near each other.

    Sets that can have no base go last, as they were.
    """
    sizes = np.diff(batch.offsets)
    may_have_base = (sizes > 0) & (sizes <= LONGEST_SHORT)
    short = np.flatnonzero(may_have_base)
    with Budget() as budget:
        budget.claim(members=int(sizes[short].sum()), ids=len(short))  # the two change roles
        pieces = [gathered(batch, short).values]
        ids = ids_in(pieces)
        budget.claim(sets=len(ids))
        members = ranks(pieces, ids, 0)
        del pieces
        whole = methodcaller("transposed", sizes[short].astype(np.uint32), len(ids))
        order = short[bisect(len(short), members, whole, True, threads)]
    return np.concatenate([order, np.flatnonzero(~may_have_base)], dtype=np.int64)


def _order(intake: Intake, graph: bool, threads: int, stored: bool) -> Unsigned:
    with Budget() as budget:
        sizes, pieces = _gathered(intake.parts, budget)
        nodes = _nodes(intake, len(sizes)) if graph else np.empty(0, np.uint32)
        owners = nodes[sizes > 0] if graph else nodes
        sizes = sizes[sizes > 0]
        ids = ids_in([*pieces, owners])
        budget.claim(ids=len(ids))
        owner_ranks = ranks([owners], ids, 0) if graph else None
        members = ranks(pieces, ids, len(owners))
        del pieces  # only the ranks are needed now, and the work wants the room
        whole = methodcaller("whole", sizes, owner_ranks)
        order = ids[bisect(len(ids), members, whole, stored, threads)]
        del members
        if stored and not graph:
            return order
        return _with_unused(order, ids_in([ids, nodes]), intake.columns or 0, budget)


def _gathered(parts: Iterable[Part], budget: Budget) -> tuple[NDArray[np.uint32], list[Unsigned]]:
    """The size of each set, and all their members, in arrays that may be cut anywhere."""
    sizes: list[NDArray[np.uint32]] = [np.empty(0, np.uint32)]
    pieces: list[Unsigned | bytes] = []
    for part in parts:
        if isinstance(part, Batch):
            budget.claim(members=len(part.values), sets=len(part))
            sizes.append(np.diff(part.offsets).astype(np.uint32))
            pieces.append(part.values)
        else:
            assert not isinstance(part, Counted)
            budget.claim(members=part.count, sets=1)
            sizes.append(np.array([part.count], np.uint32))
            pieces.append(encode(part, None, None, "flat"))  # expanded once all are known to fit
    return np.concatenate(sizes), [_expanded(piece) for piece in pieces]


def _expanded(piece: Unsigned | bytes) -> Unsigned:
    return decompress(piece, max_count=MAX_MEMBERS) if isinstance(piece, bytes) else piece


def _nodes(intake: Intake, count: int) -> Unsigned:
    """The node whose neighbours each set holds."""
    if intake.keys is None or not count:
        return np.arange(count, dtype=np.uint32)
    keys = intake.keys()
    if isinstance(keys, list):
        raise TypeError(f"the keys of a graph are its nodes, so ids, and {keys[0]!r} is a string")
    if keys[0] < 0:
        raise ValueError(f"the keys of a graph are its nodes, so ids, and {keys[0]} is negative")
    return keys.astype(np.uint64)


def _with_unused(order: Unsigned, known: Unsigned, columns: int, budget: Budget) -> Unsigned:
    """Add the rest of the `known` ids, which ascend, and if they are dense, those between them."""
    count = max(columns, int(known[-1]) + 1 if len(known) else 0)
    dtype = narrowest(count - 1)
    if count > max(columns, _DENSE_IDS, _DENSE_FOR_EACH_USED * len(known)):
        rest = known[:0]
        if len(known) > len(order):
            rest = np.setdiff1d(known, order.astype(dtype), assume_unique=True)
    else:
        budget.claim(unused=count - len(order))
        unused = np.ones(count, bool)
        unused[order] = False
        rest = np.arange(count, dtype=dtype)[unused]
    whole: Unsigned = np.concatenate([order, rest], dtype=dtype)
    return whole
