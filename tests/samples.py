"""Small stored sets, sequences and collections, for tests that damage each of their bits."""

from typing import NamedTuple

from format1 import in_format_1
from fuzz.building import built
from fuzz.seeds import collection
from midset import MidSequence, MidSet
from strategies import TOP, shaped


class Sample(NamedTuple):
    kind: str
    members: list
    data: bytes


def stored(kind, members, universe=None, block=128):
    if kind == "collection":
        return collection(members, universe, block)
    return bytes((MidSet if kind == "set" else MidSequence)(members, universe, block))


def flips(data):
    number = int.from_bytes(data, "big")
    return ((number ^ 1 << bit).to_bytes(len(data), "big") for bit in range(8 * len(data)))


def _sample(kind, members, **options):
    return Sample(kind, members, stored(kind, members, **options))


def _built(sets, **options):
    return Sample("collection", sets, built(sets, **options).joined())


_RUNS = [member for start in shaped("jitter", 5) for member in range(start, start + 9)]
_MIXED = [[], shaped("uniform", 11), [7], _RUNS[:18]]
_SIMILAR = [[0, 1, 3, 4], [0, 1, 2, 4], [4], [], [0, 1, 2, 3, 4]]
_COUNTS = [[1, 1, 5, 1], [2, 1, 1, 1], [900], [], [1, 3, 3, 1, 2]]

SAMPLES = {
    "empty": _sample("set", []),
    "wide": _sample("set", [0, 2**32, TOP - 1]),
    "lanes": _sample("set", shaped("uniform", 44), block=8),
    "runs": _sample("set", _RUNS, universe=5000, block=2),
    "sequence": _sample("sequence", [x // 9 for x in shaped("uniform", 16)], universe=99, block=4),
    "repeats": _sample("sequence", [x // 100 for x in _RUNS], block=2),
    "collection": _sample("collection", _MIXED, block=4),
    "format 1": Sample("collection", _MIXED, in_format_1(_MIXED, block=4)),
}

# The parts of formats 2 and 3. No code for one instruction set is theirs alone.
PARTS = {
    "strings": _built(_SIMILAR, longest=4, keys=["", "a", "ab", "b", "é"], columns=9),
    "key pivots": _built(_SIMILAR, universe=7, pivot="key", keys=[0, 2, 3, 9, 11]),
    "order of ids": _built([[5, 2**40], [9], [5, 9]], order=[9, 2**40, 5], keys=[-2, 0, 1]),
    "graph": _built(_SIMILAR, longest=4, pivot="number", order=[3, 0, 4, 1, 2], graph=True),
    "order of sets": _built(_SIMILAR, reach=2, set_order=[3, 0, 4, 1, 2], keys=[-2, 0, 1, 5, 6]),
    "counts": _built(_SIMILAR, counts=_COUNTS, sheet_shift=3, block=4),
}
