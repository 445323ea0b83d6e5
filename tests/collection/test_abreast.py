"""Bundles that are parsed in step, in the lanes of vectors."""

from random import Random

import numpy as np
import pytest
from bitarray import bitarray

from collection.test_bundles import framing, in_python
from fuzz.building import Pieces
from many_sets import body_of, related, stored
from midset import BitWriter, Collection, CorruptDataError, write_set
from midset._collection.reading.payload import Payload
from midset._collection.reading.walker import Walker
from midset._engine.bundles.rules import Rules
from midset._engine.regions.sets import Partition
from midset._format.contexts import CONTEXTS, RuleTable
from midset._format.models import BUNDLE_RULES


@pytest.mark.parametrize("largest", [40, 3000, 2**22, 2**24 + 5, 2**40])
@pytest.mark.parametrize("seed", range(4))
def test_bundles_that_are_parsed_in_step_under_any_rules(largest, seed, simd):
    random, has_pivots = Random(seed), seed % 2
    table = RuleTable(largest, bytes(random.choices(range(BUNDLE_RULES), k=CONTEXTS)))
    bits, firsts, starts, sets = bitarray(), [], [], []
    for _ in range(40):
        some = related(random, random.randint(1, 6), largest, random.choice([3, 12, 70, 400]))
        backs = [int(i > 0 and bool({*each} & {*some[i - 1]})) for i, each in enumerate(some)]
        firsts, starts = [*firsts, len(sets)], [*starts, len(bits)]
        bits += in_python(table, some, backs, len(sets) if has_pivots else None)
        sets += some

    def cuts(places, total):
        write_set(writer := BitWriter(), places[1:], total)
        return Partition(body_of(writer.bits().tobytes()), 0, writer.position, 39, total)

    payload = Payload(body_of(bits.tobytes()), len(sets), largest, framing(table), None)
    payload.set_entries(cuts(firsts, len(sets)), cuts(starts, len(bits)), Rules(table))
    if has_pivots:
        payload.set_pivots(None)
    expected = [x for each in sets for x in each]
    ends, values = np.empty(len(sets), np.int64), np.empty(len(expected), np.uint64)
    Walker(payload).read(0, ends, values, 0, len(values))
    assert (values.tolist(), np.diff(ends, prepend=0).tolist()) == (expected, [*map(len, sets)])


def test_damage_among_bundles_in_step_is_what_it_is_one_by_one(simd):
    random = Random(0)
    pieces = Pieces.of(stored(related(random, 400, 5000, 12), None, 16))
    for _ in range(150):
        payload = bytearray(pieces.payload)
        payload[random.randrange(len(payload))] ^= 1 << random.randrange(8)
        c, answers = Collection.from_bytes(pieces._replace(payload=bytes(payload)).joined()), []
        for read in (lambda c=c: list(map(list, c)), lambda c=c: list(map(list, c[::-1]))[::-1]):
            try:
                answers.append(read())
            except CorruptDataError:
                answers.append(None)
        assert answers[0] == answers[1]
