"""Builds collections of format 2 with the Python coder, under choices of the caller's."""

from dataclasses import replace
from itertools import accumulate, pairwise
from random import Random
from typing import NamedTuple

import numpy as np
from bitarray import bitarray

from midset import BitWriter
from midset._coder.bundle import Writing, write_short_set
from midset._coder.record import encode_record, merged
from midset._collection.keys.table import encode_keys
from midset._collection.layout.catalogue import (
    FIRST_RULE,
    Catalogue,
    Counts,
    encode_catalogue,
    read_catalogue,
)
from midset._collection.layout.envelope import ending, header, split_file
from midset._collection.layout.index import Index, encode_index
from midset._engine.kernel.dispatch import crc32c
from midset._format.constants import FARTHEST_BASE, REGION, bundle_sets
from midset._format.contexts import CONTEXTS, RuleTable
from midset._format.frame import frame_of
from midset._format.models import BUNDLE_RULES

FLAT = bytes([FIRST_RULE]) * CONTEXTS


class Pieces(NamedTuple):
    catalogue: Catalogue
    payload: bytes
    index: bytes
    keys: bytes
    order: bytes

    @classmethod
    def of(cls, data):
        body, tail = split_file(memoryview(data))
        catalogue = read_catalogue(tail, len(body))
        ends = accumulate(catalogue.counts.sections, initial=0)
        return cls(catalogue, *(bytes(body[start:stop]) for start, stop in pairwise(ends)))

    def saying(self, **claims):
        """With other fields in the catalogue, or among its counts."""
        counts = {name: claims.pop(name) for name in Counts._fields if name in claims}
        counts = self.catalogue.counts._replace(**counts)
        return self._replace(catalogue=replace(self.catalogue, counts=counts, **claims))

    def indexed(self, *lists):
        """With another index, given as its four lists, and counts to match."""
        firsts, starts, landmarks, members_before = ([*map(int, each)] for each in lists)
        return self._replace(index=encode_index(Index(*_words(lists)))).saying(
            sets=firsts[-1],
            members=members_before[-1],
            entries=len(firsts) - 1 if firsts[-1] else 0,
            landmarks=len(landmarks) - 2,
            payload_bits=starts[-1],
        )

    def joined(self):
        """The file, with the sizes of its sections and its checksums put right."""
        body = b"".join(self[1:])
        regions = (body[i : i + REGION] for i in range(0, len(body), REGION))
        whole = self.saying(
            index_size=len(self.index),
            keys_size=len(self.keys),
            order_size=len(self.order),
            checksums=b"".join(crc32c(region).to_bytes(4, "big") for region in regions),
        )
        return header() + body + ending(encode_catalogue(whole.catalogue), len(body))


def _words(lists):
    return [np.array(each, np.uint64).view(np.int64) for each in lists]


def any_rules(random, changes):
    """A table of rules in stretches, which is what keeps it short."""
    cuts = [0, *sorted(random.sample(range(1, CONTEXTS), changes)), CONTEXTS]
    return b"".join(bytes([random.randrange(BUNDLE_RULES)]) * (b - a) for a, b in pairwise(cuts))


def _record_of(members, frame):
    return encode_record(merged([(x - rank, 1) for rank, x in enumerate(members)]), frame, 0)


def built(
    sets, universe=None, block=16, *, pivot="none", rules=FLAT, longest=10, keys=None, columns=None,
    order=None, graph=False,
):  # fmt: skip
    """Sets of more than `longest` members stand alone, and each entry has a landmark."""
    largest = max((each[-1] for each in sets if each), default=0)
    frame = frame_of(1, largest, universe, block.bit_length() - 1)
    counts = Counts(*[0] * 8, len(order or ()))
    ordering = "none" if order is None else "graph" if graph else "ids"
    catalogue = Catalogue(frame, largest, counts, columns, ordering, pivot, rules, b"")
    if order is not None:
        rows = [sets[node] for node in order] if graph else sets
        sets = [sorted(map(order.index, each)) for each in rows]
    pivots = {"none": [None] * len(sets), "number": range(len(sets)), "key": keys}[pivot]
    payload, firsts, starts = _payload(sets, catalogue, pivots, longest)
    before = list(accumulate(map(len, sets), initial=0))
    pieces = Pieces(catalogue, payload.tobytes(), b"", _keys(keys), _order(order))
    return pieces.indexed(firsts, starts, firsts, [before[first] for first in firsts])


def _payload(sets, catalogue, pivots, longest):
    frame, table = catalogue.stored_frame, RuleTable(catalogue.stored_largest, catalogue.rules)
    payload, firsts, starts, bundle, random = bitarray(), [], [], [], Random(0)
    for number, (members, pivot) in enumerate(zip(sets, pivots, strict=True)):
        if len(members) > longest or len(bundle) in (0, bundle_sets(frame.shift)):
            firsts, starts, bundle = [*firsts, number], [*starts, len(payload)], []
            payload.append(len(members) > longest)
        if len(members) > longest:
            payload += _record_of(members, frame)
            continue
        backs = range(1, min(len(bundle), FARTHEST_BASE) + 1)
        back = random.choice([k for k in backs if set(bundle[-k]) & set(members)] or [0])
        write_short_set(Writing(writer := BitWriter(), table), members, bundle, back, pivot)
        payload += writer.bits()
        bundle.append(members)
    return payload, [*(firsts or [0]), len(sets)], [*(starts or [0]), len(payload)]


def _keys(keys):
    if keys is None:
        return b""
    if isinstance(keys[0], str):
        return encode_keys(keys)
    return encode_keys(np.array(keys, np.int64 if keys[0] < 0 else np.uint64))


def _order(order):
    if order is None:
        return b""
    cuts = [0, *(i for i in range(1, len(order)) if order[i] < order[i - 1]), len(order)]
    return built([order[start:stop] for start, stop in pairwise(cuts)]).joined()
