"""`engine="python"`: the reader of `_coder`, under the same limits as the compiled one."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from midset._coder.collection.counts import check_every_mark
from midset._coder.collection.envelope import Sliceable, version_of
from midset._coder.collection.format1 import OldPlainReader
from midset._coder.collection.reader import MISMATCH, PlainReader
from midset._collection.parts import Batch, offsets_of
from midset._format.errors import check_count, insist
from midset._sets.values import Unsigned


def read_in_python(
    data: Sliceable, positions: NDArray[np.int64] | None, max_count: int, counts: bool = False
) -> Batch:
    """All the sets, or those at some positions, which are in range and not negative."""
    reader = OldPlainReader(data) if version_of(data) == 1 else PlainReader(data)
    if positions is None:
        check_count(reader.members, max_count)
        wanted, found = list(range(reader.sets)), dict(reader.every_set())
    else:
        wanted, found, done = positions.tolist(), {}, 0
        for position in reader.in_stored_order(wanted):
            done += reader.size_at(position)
            insist(done <= reader.members, MISMATCH)
            check_count(done, max_count)
            found[position] = reader.members_at(position)
    sets = [found[position] for position in wanted]
    check_count(sum(map(len, sets)), max_count)
    values = np.concatenate([np.empty(0, np.uint64), *sets])
    offsets = offsets_of(np.array([len(each) for each in sets], np.int64))
    batch = Batch(offsets, _at_width_of(values, reader.catalogue.largest))
    if not (counts and isinstance(reader, PlainReader)):
        return batch
    if positions is None:
        check_every_mark(reader.counts_index, offsets)
        flat = reader.counts_between(0, reader.members)
    else:
        flat = [count for position in wanted for count in reader.counts_at(position)]
    largest = reader.counts_index.head.largest
    return replace(batch, counts=_at_width_of(np.array(flat, np.uint64), largest))


def _at_width_of(values: NDArray[np.uint64], largest: int) -> Unsigned:
    return values if largest >> 32 else values.astype(np.uint32)
