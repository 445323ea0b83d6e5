"""Every way to read stored bytes, for tests that must try them all."""

from itertools import pairwise

from midset import Collection, MidSequence, MidSet, decompress


def rows(collection, **options):
    offsets, values = collection.to_csr(**options)
    return [values[start:stop].tolist() for start, stop in pairwise(offsets)]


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


def _verified(data):
    collection = Collection.from_bytes(data)
    collection.verify()
    return [list(each) for each in collection]


READERS = {
    "set": _single(MidSet),
    "sequence": _single(MidSequence),
    "collection": {
        "compiled": lambda data: rows(Collection.from_bytes(data)),
        "python": lambda data: rows(Collection.from_bytes(data), engine="python"),
        "points": lambda data: [by_points(each) for each in Collection.from_bytes(data)],
        "batches": lambda data: [by_batches(each) for each in Collection.from_bytes(data)],
        "verify": _verified,
    },
}
