"""Reads an intake as a writer would, and holds each part to its contract."""

from itertools import accumulate, pairwise

import numpy as np

from midset._collection.parts import Batch


def sets_of(intake):
    lists = []
    for part in intake.parts:
        if not isinstance(part, Batch):
            runs = part.list_runs()
            ranks = accumulate((length for _, length in runs), initial=0)
            spans = zip(runs, ranks, strict=False)
            lists.append([height + rank + i for (height, n), rank in spans for i in range(n)])
            continue
        offsets, values = part.offsets, part.values
        assert offsets.dtype == np.int64 and values.dtype in (np.uint32, np.uint64)
        assert all(each.flags.c_contiguous and each.flags.aligned for each in (offsets, values))
        assert len(part) and offsets[0] == 0 and offsets[-1] == len(values)
        lists += [values[start:stop].tolist() for start, stop in pairwise(offsets)]
    return lists


def items_of(intake):
    lists, keys = sets_of(intake), intake.keys()
    return list(zip(keys if isinstance(keys, list) else keys.tolist(), lists, strict=True))
