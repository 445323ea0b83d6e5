"""A collection whose parts are each well formed, but contradict one another, is refused."""

import threading
from dataclasses import replace
from functools import partial
from itertools import accumulate

import numpy as np
import pytest
from bitarray import bitarray

from format1 import in_format_1
from fuzz.building import FLAT, Pieces, built
from fuzz.seeds import collection
from many_sets import index_of
from midset import BitWriter, Collection, CorruptDataError, MidSequence, MidSet
from midset._coder.bundle import Writing
from midset._coder.collection.counts import encode_counts_index, encode_sheet, read_counts_index
from midset._coder.record import encode_record
from midset._collection.reading import format2
from midset._format.constants import LONGEST_SHORT, MAX_MEMBERS
from midset._format.contexts import BASE, EXTRAS_ALONE, EXTRAS_TO_ALL, LOST, WHOLE, RuleTable
from readers import READERS, counted_rows, rows

SETS = [[1, 2], [2, 3], [5], [0], [1], [4]]
PLAIN = built(SETS, block=8)
KEYED = built(SETS, block=8, pivot="key", keys=[0, 1, 2, 3, 4, 9])
GRAPH = built(SETS, block=8, order=[5, 3, 1, 0, 2, 4], graph=True)
BY_IDS = built(SETS, block=8, order=[5, 3, 1, 0, 2, 4])
BY_SETS = built(SETS, block=8, set_order=[5, 3, 1, 0, 2, 4])
COUNTS = [[1, 7], [2, 1], [1], [3], [1], [1]]
COUNTED = built(SETS, block=8, counts=COUNTS, sheet_shift=2)


def with_landmarks(landmarks, members_before):
    index = index_of(PLAIN.joined())
    return PLAIN.indexed(index.firsts, index.starts, landmarks, members_before)


def with_order(pieces, *stretches):
    return pieces._replace(order=collection(stretches))


def second_set(base, extras, largest=2000):
    """A bundle of two sets, the second with all of the first and these extras."""
    out = Writing(writer := BitWriter(), RuleTable(largest, FLAT))
    writer.write(0, 1)
    out.count(EXTRAS_ALONE, len(base), LONGEST_SHORT)
    out.subset(WHOLE, base, largest + 1)
    out.count(BASE, 1, 1)
    out.count(LOST, 0, max(len(base) - 1, 0))
    out.count(EXTRAS_TO_ALL, len(extras), LONGEST_SHORT)
    out.subset(WHOLE, extras, largest + 1)
    pieces = built([[largest]])._replace(payload=writer.bits().tobytes())
    return pieces.indexed([0, 2], [0, writer.position], [0, 2], [0, 2 * len(base) + len(extras)])


REFUSED_BY_ALL = {
    "too many sets in a bundle": PLAIN.saying(frame=replace(PLAIN.catalogue.frame, shift=2)),
    "too few columns": PLAIN.saying(columns=5),
    "pivots without keys": PLAIN.saying(pivot="key"),
    "strings as pivots": KEYED._replace(keys=built(SETS, keys=list("abcdef")).keys),
    "negative keys as pivots": KEYED._replace(keys=built(SETS, keys=range(-1, 5)).keys),
    "too few keys": KEYED._replace(keys=b"\0" + bytes(MidSet(range(5)))),
    "keys that repeat": KEYED._replace(keys=b"\0" + bytes(MidSequence([1] * 6))),
    "an id twice in an order": with_order(BY_IDS, [1, 2, 5], [0, 1, 3]),
    "a short order": with_order(BY_IDS, [0, 1, 2, 3, 5]),
    "an order past the largest id": with_order(BY_IDS, [0, 1, 2, 3, 4, 2**40]),
    "a node without a set": with_order(GRAPH, [0, 1, 2, 3, 4, 6]),
    "an order that is ordered": GRAPH._replace(order=built([range(6)], order=range(6)).joined()),
    "an order without members": built([[]], order=[0]),
    "a set twice in an order": BY_SETS._replace(set_order=collection([[1, 2, 5], [0, 1, 3]])),
    "a short order of the sets": BY_SETS._replace(set_order=collection([range(5)])),
    "an order past the last set": BY_SETS._replace(set_order=collection([range(1, 7)])),
    "an empty order of the sets": BY_SETS._replace(set_order=b""),
    "an order of format 1": BY_SETS._replace(set_order=in_format_1([list(range(6))])),
    "an order of format 3": BY_SETS._replace(set_order=built([range(6)], reach=3).joined()),
    "a graph whose sets move again": GRAPH._replace(set_order=BY_SETS.set_order),
    "key pivots for sets that move": KEYED._replace(set_order=BY_SETS.set_order),
    "counts without their index": COUNTED._replace(counts_index=None),
    "an index without counts": COUNTED._replace(counts=None),
    "an empty base": second_set([], [2000]),
    "an extra that is kept too": second_set([3, 2000], [3]),
    "a short set that is too long": second_set(list(range(LONGEST_SHORT)), [2000]),
}


@pytest.mark.parametrize("pieces", REFUSED_BY_ALL.values(), ids=REFUSED_BY_ALL)
def test_every_reader_refuses(pieces):
    for read in READERS["collection"].values():
        with pytest.raises(CorruptDataError):
            read(pieces.joined())


def test_the_forgeries_start_from_sound_files():
    for pieces in (
        PLAIN,
        KEYED,
        GRAPH,
        BY_IDS,
        BY_SETS,
        COUNTED,
        with_landmarks([0, 2, 6], [0, 4, 8]),
    ):
        assert READERS["collection"]["verify"](pieces.joined()) == SETS
    assert READERS["collection"]["verify"](second_set([3], [2000]).joined()) == [[3], [3, 2000]]


@pytest.mark.parametrize("reader", ["compiled", "python", "threads", "counts", "merge", "verify"])
@pytest.mark.parametrize("wrong", range(1, 20, 6))
def test_every_landmark_is_checked_by_a_pass_over_all_the_sets(reader, wrong):
    pieces = built([[1, 2]] * 20, block=4)
    index = index_of(pieces.joined())
    index.members_before[wrong] += 1
    with pytest.raises(CorruptDataError):
        READERS["collection"][reader](pieces.indexed(*index).joined())


@pytest.mark.parametrize("reader", ["compiled", "python", "threads", "counts", "merge", "verify"])
def test_a_landmark_inside_a_bundle_is_refused_by_the_calls_that_use_landmarks(reader):
    with pytest.raises(CorruptDataError, match="inside a bundle"):
        READERS["collection"][reader](with_landmarks([0, 1, 6], [0, 2, 8]).joined())


@pytest.mark.parametrize("reader", ["merge", "verify"])
def test_a_huge_set_above_the_largest_member(reader):
    pieces = Pieces.of(collection([range(2**40)]))
    bits = bitarray("1") + encode_record([(9, 2**39)], pieces.catalogue.frame, None)
    pieces = pieces._replace(payload=bits.tobytes()).saying(largest=2**39, columns=2**39 + 1)
    data = pieces.indexed([0, 1], [0, len(bits)], [0, 1], [0, 2**39]).joined()
    with pytest.raises(CorruptDataError, match="do not match the catalogue"):
        READERS["collection"][reader](data)


def test_a_collection_at_the_limit_of_members():
    opened = Collection.from_bytes(collection([[7], range(MAX_MEMBERS - 2), [], [2**64 - 1]]))
    opened.verify()
    assert opened.sizes().tolist() == [1, MAX_MEMBERS - 2, 0, 1]
    assert rows(opened, rows=[3, 0]) == [[2**64 - 1], [7]]


def test_two_threads_that_meet_while_opening_an_order(monkeypatch):
    opened, found = Collection.from_bytes(GRAPH.joined()), []
    in_order, in_payload = threading.Event(), threading.Event()

    def meeting(name, arrived, awaited):
        original = getattr(format2, name)

        def call(*arguments):
            arrived.set()
            awaited.wait(5)
            return original(*arguments)

        monkeypatch.setattr(format2, name, call)

    meeting("check_stretches", in_order, in_payload)
    meeting("Payload", in_payload, in_order)
    calls = [lambda: rows(opened, rows=[1])[0], lambda: list(opened[1])]
    threads = [threading.Thread(target=lambda f=f: found.append(f()), daemon=True) for f in calls]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join(20)
    assert found == [SETS[1]] * 2


def with_counts_index(pieces=COUNTED, **claims):
    whole = Pieces.of(COUNTED.joined())
    index = read_counts_index(whole.counts_index, whole.catalogue)
    arrays = {name: np.array(claims.pop(name)) for name in index._fields[1:] if name in claims}
    index = index._replace(head=index.head._replace(**claims), **arrays)
    return pieces._replace(counts_index=encode_counts_index(index))


def with_sheets(*sheets):
    starts = list(accumulate(map(len, sheets), initial=0))
    return with_counts_index(COUNTED._replace(counts=b"".join(sheets)), starts=starts)


FIRST, SECOND = encode_sheet([1, 7, 2, 1], 3), encode_sheet([1, 3, 1, 1], 3)
FALSE_COUNTS = {
    "a count above the largest": with_counts_index(largest=6),
    "a total under the members": with_counts_index(total=7),
    "a total that no counts reach": with_counts_index(total=57),
    "a wrong mark": with_counts_index(members_before=[0, 4, 8]),
    "more sheets than bytes": with_counts_index(sheet_shift=0),
    "an index that goes on": COUNTED._replace(counts_index=COUNTED.counts_index + b"\0"),
    "a sum under the length of its sheet": with_sheets(encode_sheet([1, 1, 1], 3), SECOND),
    "a sheet that goes on": with_sheets(FIRST + b"\0", SECOND),
    "a sheet that is cut short": with_sheets(FIRST[:1], SECOND),
}


@pytest.mark.parametrize("pieces", FALSE_COUNTS.values(), ids=FALSE_COUNTS)
def test_false_counts_are_refused_and_leave_the_sets_alone(pieces):
    assert with_sheets(FIRST, SECOND).joined() == COUNTED.joined()
    opened, everywhere = Collection.from_bytes(pieces.joined()), range(len(SETS))
    assert rows(opened) == SETS
    for read in (
        opened.verify,
        lambda: [opened.counts(i) for i in everywhere],
        *(
            partial(counted_rows, opened, engine=engine, rows=wanted)
            for engine in ("compiled", "python")
            for wanted in (None, everywhere)
        ),
    ):
        with pytest.raises(CorruptDataError):
            read()


@pytest.mark.parametrize("claim", [{"largest": 8}, {"total": 16}], ids=repr)
def test_verify_checks_the_largest_count_and_the_total(claim):
    with pytest.raises(CorruptDataError, match="counts"):
        Collection.from_bytes(with_counts_index(**claim).joined()).verify()
