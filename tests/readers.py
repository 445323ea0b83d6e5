"""Every way to read stored bytes, for tests that must try them all."""

import pickle
from io import BytesIO
from itertools import pairwise

from midset import Collection, MidSequence, MidSet, decompress


def rows(collection, **options):
    offsets, values = collection.to_csr(**options)
    return [values[start:stop].tolist() for start, stop in pairwise(offsets)]


def counted_rows(collection, **options):
    offsets, _, counts = collection.to_csr(counts=True, **options)
    return [counts[start:stop].tolist() for start, stop in pairwise(offsets)]


def by_points(opened):
    """The members, found by single queries."""
    members = [opened[i] for i in range(len(opened))]
    assert all(opened.successor(member) == member for member in members[::7])
    return members


def by_batches(opened):
    members = opened.select_many(range(len(opened)))
    assert opened.contains_many(members).all()
    return members.tolist()


def _single(kind):
    return {
        "compiled": lambda data: decompress(data).tolist(),
        "python": lambda data: decompress(data, engine="python").tolist(),
        "points": lambda data: by_points(kind.from_bytes(data)),
        "batches": lambda data: by_batches(kind.from_bytes(data)),
    }


def _verified(collection):
    collection.verify()
    return [list(each) for each in collection]


def _merged(collection):
    Collection.merge(file := BytesIO(), [collection])
    return rows(Collection.from_bytes(file.getvalue()))


def _by_counts(collection):
    """The sets, once `sizes` and `intersection_sizes` have both said how large they are."""
    sizes = collection.sizes().tolist()
    assert collection.intersection_sizes(range(2**62)).tolist() == sizes
    return [collection.members(i, size).tolist() for i, size in enumerate(sizes)]


OF_COLLECTIONS = {
    "compiled": rows,
    "python": lambda opened: rows(opened, engine="python"),
    "threads": lambda opened: rows(opened, threads=2),
    "rows": lambda opened: rows(opened, rows=range(len(opened))),
    "points": lambda opened: [by_points(each) for each in opened],
    "batches": lambda opened: [by_batches(opened[i]) for i in range(len(opened))],
    "counts": _by_counts,
    "pickle": lambda opened: rows(pickle.loads(pickle.dumps(opened))),
    "merge": _merged,
    "verify": _verified,
}

READERS = {
    "set": _single(MidSet),
    "sequence": _single(MidSequence),
    "collection": {
        name: lambda data, read=read: read(Collection.from_bytes(data))
        for name, read in OF_COLLECTIONS.items()
    },
}
