"""Each call picks its sets once, in the order of the file, and works in the ids as they are stored.

So an order of the ids costs only the mapping of what is asked and of what is answered.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from midset._collection.across.choosing import Chosen, Words, chosen_at
from midset._collection.across.combining import Operand, intersection_of, union_of
from midset._collection.across.overlaps import count_overlaps
from midset._collection.across.pairwise import find_in_rows
from midset._collection.parts import BATCH, gathered, joined
from midset._collection.reading.contents import Contents, mismatch
from midset._collection.reading.picked import counted_among, picked, sizes_at
from midset._engine.decoder.stored import Stored
from midset._engine.encoder.sources import Source
from midset._engine.query import algebra
from midset._format.errors import LimitError
from midset._sets.batches import as_integers, as_words, locate_many
from midset._sets.membership import MemberTest
from midset._sets.set import MidSet
from midset._sets.values import as_source, check_flat

_FEW_VALUES = 8  # so few are quicker to look up in a set than to intersect with it
_FEW_QUERIES = 64  # more of one long set are quicker sorted


def union(contents: Contents, positions: Words, at_least: int) -> MidSet:
    if at_least < 1:
        raise ValueError(f"at_least is {at_least}; it must be 1 or more")
    chosen = chosen_at(contents, positions if at_least <= len(positions) else positions[:0])
    return _in_own_ids(contents, union_of(_operands(contents, chosen, at_least), at_least))


def intersection(contents: Contents, positions: Words) -> MidSet:
    if not len(positions):
        raise ValueError("an intersection needs one set or more, and there are none")
    operands = _operands(contents, chosen_at(contents, positions), 1)
    return _in_own_ids(contents, intersection_of(operands))


def _operands(contents: Contents, chosen: Chosen, most: int) -> Iterator[Operand]:
    """Each set as many times as it was asked for, up to `most`."""
    for some in picked(contents, chosen.numbers):
        if most == 1:
            yield some.short()
            yield from some.long.values()
            continue
        times = np.minimum(np.diff(chosen.starts[some.start : some.stop + 1]), most)
        yield gathered(some.batch, np.repeat(np.arange(len(times)), times.astype(np.intp)))
        for row, stored in some.long.items():
            yield from [stored] * int(times[row])


def _in_own_ids(contents: Contents, source: Source) -> MidSet:
    if contents.own_ids is not None:
        stored_ids = MidSet._from_source(source, None, 128)
        source = as_source(contents.own_ids[stored_ids._decode(0, len(stored_ids))])
    if source.largest > contents.largest:
        raise mismatch()
    return MidSet._from_source(source, contents.universe, 1 << contents.frame.shift)


def overlaps(contents: Contents, rows: Words, others: Words, max_count: int, threads: int) -> Words:
    if len(rows) * len(others) > max_count:
        raise LimitError(
            f"the overlaps of {len(rows):,} sets with {len(others):,} are more than max_count, "
            f"which is {max_count:,}"
        )
    if not len(rows) or not len(others):
        return np.zeros((len(rows), len(others)), np.int64)
    chosen = chosen_at(contents, np.append(rows, others))
    short, long = [], dict[int, Stored]()
    for some in picked(contents, chosen.numbers):
        short.append(some.batch)
        long |= {some.start + row: stored for row, stored in some.long.items()}
    places = np.arange(len(chosen.numbers), dtype=np.int64)
    places[list(long)] = len(places) + np.arange(len(long))
    places = chosen.spread(places)
    a, a_repeats = _without_repeats(places[: len(rows)])
    b, b_repeats = (a, a_repeats) if others is rows else _without_repeats(places[len(rows) :])
    matrix = count_overlaps(joined(short), list(long.values()), a, b, threads)
    if matrix.shape == (len(rows), len(others)):
        return matrix
    repeated, step = np.empty((len(rows), len(others)), np.int64), BATCH // len(others) + 1
    for at in range(0, len(rows), step):
        repeated[at : at + step] = matrix[np.ix_(a_repeats[at : at + step], b_repeats)]
    return repeated


def _without_repeats(places: Words) -> tuple[Words, NDArray[Any]]:
    """The places, in their own order if none is repeated, and where each is among those."""
    distinct, where = np.unique(places, return_inverse=True)
    return (places, np.arange(len(places))) if len(distinct) == len(places) else (distinct, where)


def sizes_of(contents: Contents, positions: Words) -> Words:
    chosen = chosen_at(contents, positions)
    return chosen.spread(sizes_at(contents, chosen.numbers))


def intersection_sizes(contents: Contents, query: MidSet, positions: Words) -> Words:
    chosen = chosen_at(contents, positions)
    if contents.own_ids is not None:
        ids, stored_ids = contents.stored_ids
        query = MidSet(stored_ids[ids.rank_many((query & ids).to_numpy(len(ids)))])
    if query._count <= _FEW_VALUES:
        values = query._decode(0, query._count).astype(np.uint64)
        return chosen.spread(counted_among(contents, chosen.numbers, values))
    found, are_members = np.empty(len(chosen.numbers), np.int64), MemberTest(query)
    for some in picked(contents, chosen.numbers):
        hits = np.flatnonzero(are_members(some.batch.values))
        shared = found[some.start : some.stop]
        shared[:] = np.diff(hits.searchsorted(some.batch.offsets))
        for row, stored in some.long.items():
            shared[row] = algebra.result_size(stored, query, algebra.INTERSECTION)
    return chosen.spread(found)


def contains_pairs(contents: Contents, positions: Words, values: Any) -> NDArray[np.bool_]:
    integers = as_integers(values)
    check_flat(integers)
    if len(integers) != len(positions):
        raise ValueError(f"there are {len(positions):,} rows but {len(integers):,} values")
    keys, outside = as_words(integers)
    if contents.own_ids is not None:
        ids, stored_ids = contents.stored_ids
        ranks, is_known = locate_many(ids, integers)
        keys, outside = stored_ids[ranks * is_known], ~is_known
    chosen = chosen_at(contents, positions)
    keys = (keys if chosen.order is None else keys[chosen.order]).astype(np.uint64)
    present = np.empty(len(keys), bool)
    for some in picked(contents, chosen.numbers):
        starts = chosen.starts[some.start : some.stop + 1]
        few = {i: each for i, each in some.long.items() if starts[i + 1] - starts[i] < _FEW_QUERIES}
        find_in_rows(some.batch.offsets, some.batch.values, few, starts, keys, present)
        for i in some.long.keys() - few:
            asked = slice(starts[i], starts[i + 1])
            present[asked] = locate_many(some.long[i], keys[asked])[1]
    present = chosen.restored(present)
    return present if outside is None else present & ~outside


def width(contents: Contents) -> int:
    """One more than the largest member. Format 1 does not record it."""
    if contents.version > 1:
        return contents.largest + 1 if contents.members else 0
    ends = [0]
    for some in picked(contents, np.arange(contents.sets, dtype=np.int64)):
        lasts = [each._decode(each._count - 1, each._count) for each in some.long.values()]
        ends += [int(each.max()) + 1 for each in (some.batch.values, *lasts) if len(each)]
    return max(ends)
