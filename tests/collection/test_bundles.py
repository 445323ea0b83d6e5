"""Bundles: the Python coder and its compiled twin write the same bits, and read each other's."""

from functools import partial
from itertools import pairwise
from random import Random

import numpy as np
import pytest
from bitarray import bitarray
from hypothesis import given
from hypothesis import strategies as st

from many_sets import body_of, related, stored
from midset import BitReader, BitWriter, Collection, CorruptDataError
from midset._coder.bundle import Reading, Writing, read_short_set, write_short_set
from midset._coder.rules import BUNDLE_RULE
from midset._collection.reading.payload import Payload
from midset._collection.reading.walker import Walker
from midset._collection.writing.bundler import Bundler
from midset._engine.bundles.rules import Rules
from midset._engine.fields import Framing
from midset._engine.regions.sets import Partition
from midset._format.constants import FARTHEST_BASE
from midset._format.contexts import BASE, CONTEXTS, RuleTable
from midset._format.frame import frame_of
from midset._format.models import BUNDLE_RULES

LARGEST = [0, 1, 40, 3000, 2**22, 2**32, 2**56, 2**57, 2**64 - 1]


@st.composite
def bundles(draw):
    """Sets that resemble each other, under a table of any rules at all."""
    random, largest = Random(draw(st.integers())), draw(st.sampled_from(LARGEST))
    some = random.choices(range(BUNDLE_RULES), k=draw(st.sampled_from([1, 64])))
    table = RuleTable(largest, bytes(random.choices(some, k=CONTEXTS)))
    sets = related(random, draw(st.integers(1, 32)), largest, draw(st.sampled_from([3, 12, 70])))
    return table, sets, draw(st.booleans())


def framing(table):
    return Framing(frame_of(1, table.largest, None, 7))


def in_python(table, sets, backs, first=None):
    writer = BitWriter()
    writer.write(0, 1)
    for i, (members, back) in enumerate(zip(sets, backs, strict=True)):
        pivot = None if first is None else first + i
        write_short_set(Writing(writer, table), members, sets[:i], back, pivot)
    return writer.bits()


def read_compiled(table, bits, count, has_pivots):
    data = bits.tobytes()
    body, entry = body_of(data), partial(Partition, body_of(b""), 0, 0, 0)
    payload = Payload(body, count, table.largest, framing(table), None)
    payload.set_entries(entry(count), entry(len(bits)), Rules(table))
    if has_pivots:
        payload.set_pivots(None)
    walker = Walker(payload)
    return [walker.members(i, 2000).tolist() for i in reversed(range(count))][::-1]


@given(bundles())
def test_python_reads_what_the_twin_wrote_and_writes_it_again(bundle):
    table, sets, has_pivots = bundle
    offsets = np.cumsum([0, *map(len, sets)], dtype=np.int64)
    values = np.array([x for each in sets for x in each], np.uint64)
    pivots = np.arange(len(sets), dtype=np.uint64) if has_pivots else None
    bundler = Bundler(Rules(table), framing(table), offsets, values, pivots)
    bundler.code(0, len(sets))
    data, length, index = bundler.result()
    bits = bitarray(buffer=data)
    entries = [*np.frombuffer(index, np.int64).reshape(-1, 2).tolist(), [len(sets), length]]
    for (first, start), (after, stop) in pairwise(entries):
        if bits[start]:
            assert first in bundler.gone_alone
            continue
        reader, found, backs = BitReader(data, start + 1), [], []
        for number in range(first, after):
            ahead = Reading(BitReader(data, reader.position), table)
            backs.append(ahead.count(BASE, min(len(found), FARTHEST_BASE)))
            found.append(
                read_short_set(Reading(reader, table), found, number if has_pivots else None)
            )
        assert found == sets[first:after]
        assert in_python(table, found, backs, first if has_pivots else None) == bits[start:stop]


@given(bundle=bundles(), random=st.randoms())
def test_the_twin_reads_what_python_wrote_under_any_bases(bundle, random, simd):
    table, sets, has_pivots = bundle
    backs = []
    for i, members in enumerate(sets):
        near = range(1, min(i, FARTHEST_BASE) + 1)
        backs.append(random.choice([0, *(k for k in near if set(sets[i - k]) & set(members))]))
    bits = in_python(table, sets, backs, 0 if has_pivots else None)
    assert read_compiled(table, bits, len(sets), has_pivots) == sets


def test_an_extra_that_is_also_kept_is_refused(simd):
    table = RuleTable(100, bytes([32]) * CONTEXTS)
    # The second set's bits say "keep all, and add 9". After another first set, that is no set.
    second = in_python(table, [[5], [5, 9]], [0, 1])[len(in_python(table, [[5]], [0])) :]
    bits = in_python(table, [[9]], [0]) + second
    with pytest.raises(CorruptDataError):
        read_compiled(table, bits, 2, False)
    source = Reading(BitReader(bits, 1), table)
    first = read_short_set(source, [], None)
    with pytest.raises(CorruptDataError):
        read_short_set(source, [first], None)


@pytest.mark.parametrize("rule", BUNDLE_RULE[48:])
@pytest.mark.parametrize("bound", [0, 1, 2, 6, 7, 100])
def test_a_power_scale_is_a_complete_code(rule, bound):
    share = 0
    for offset in range(bound + 1):
        writer = BitWriter()
        rule.write(writer, offset, bound, bound // 2)
        assert rule.read(BitReader(writer.bits()), bound, bound // 2) == offset
        share += 2.0**-writer.position
    assert share == 1


def test_bases_and_pivots_earn_their_keep():
    random = Random(1)
    menu = sorted(random.sample(range(10**6), 40))
    alike = [sorted({*menu, random.randrange(10**6)}) for _ in range(600)]
    unlike = [sorted(random.sample(range(10**6), 41)) for _ in range(600)]
    assert len(stored(alike)) < len(stored(unlike)) / 6
    near = [sorted({node + random.randrange(20) for _ in range(3)}) for node in range(20_000)]
    assert Collection.from_bytes(stored(near))._open.catalogue.pivot == "number"
    by_key = {
        10**9 + 1000 * node: [10**9 + 1000 * node + x % 50 for x in near[node]]
        for node in range(999)
    }
    assert Collection.from_bytes(stored(by_key))._open.catalogue.pivot == "key"
    assert Collection.from_bytes(stored(unlike))._open.catalogue.pivot == "none"
