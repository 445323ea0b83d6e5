"""Every call that reads a collection refuses its bytes, or agrees with all the others."""

import pickle
from collections import Counter
from importlib.util import find_spec
from io import BytesIO
from itertools import islice

import numpy as np

from fuzz.set_checks import FEW, MANY, OTHER, attempt, check_opened, check_order, passes, spread
from midset import Collection
from readers import counted_rows, rows

_HAS_SCIPY = find_spec("scipy") is not None


def check_collection(opened, thorough):
    """Returns the sets, if they are few enough and the whole file is sound."""
    members = opened._open.members
    sets = attempt(lambda: rows(opened, max_count=MANY))
    intact = members <= MANY and passes(opened.verify)
    assert sets is not None or not intact
    for each in sets or ():
        check_order(each, 1, opened.universe)
    if opened._version == 1 and members <= MANY:  # it holds nothing but the sets
        assert intact == (sets is not None)
    if thorough and members <= FEW:
        twin = attempt(lambda: rows(opened, engine="python"))
        # Keys can be pivots, and the engines read different amounts of those that are damaged.
        assert twin == sets or (None in (twin, sets) and not passes(_verify_keys, opened))
        if opened.has_counts and None not in (twin, sets):
            twin = attempt(lambda: counted_rows(opened, engine="python"))
            assert twin == attempt(counted_rows, opened)

    # A call may miss damage in the part that it does not read, but must never invent any.
    calls = [_check_single, _check_rows]
    if members <= MANY:
        calls += [_check_in_turn, _check_sizes, _check_intersections]
        calls += [_check_counts] if opened.has_counts else []
    if thorough and members <= MANY:
        calls += [_check_keys, _check_matrix, _check_pickle, _check_in_parts, _check_across]
        # These take as long as all the rest, so the last checksum picks a share of the files.
        slow = [_check_threads, _check_merge, _check_transpose]
        calls += slow if opened._open.data[-2] < 32 else []
    for call in calls:
        assert passes(call, opened, sets) or not intact
    return sets if intact else None


def _verify_keys(opened):
    if opened._keys is not None:
        opened._keys.verify()


def _check_single(opened, sets):
    # Backwards, so that a bundle is entered at its end, and then met again half built.
    for i in reversed(spread(len(opened), 2)):
        found = attempt(lambda i=i: opened.members(i, MANY).tolist())
        whole = check_opened(opened[i], queries=i == 0)
        assert found is None or found == whole
        assert sets is None or found == sets[i]


def _check_rows(opened, sets):
    wanted = spread(len(opened), 3)[::-1] * 2
    found = rows(opened, rows=wanted, max_count=8 * MANY)
    assert found == [opened.members(i).tolist() for i in wanted]
    assert sets is None or found == [sets[i] for i in wanted]


def _check_in_turn(opened, sets):
    found = [each.to_numpy(MANY).tolist() for each in islice(opened, 50)]
    assert sets is None or found == sets[:50]


def _check_sizes(opened, sets):
    found = opened.sizes().tolist()
    assert (len(found), sum(found)) == (len(opened), opened._open.members)
    assert sets is None or found == list(map(len, sets))


def _check_intersections(opened, sets):
    found = opened.intersection_sizes(OTHER).tolist()
    assert sets is None or found == [sum(x in OTHER for x in each) for each in sets]


def _check_counts(opened, sets):
    whole, wanted = attempt(counted_rows, opened), spread(len(opened), 3)[::-1] * 2
    found = [opened.counts(i, MANY).tolist() for i in wanted]
    assert found == counted_rows(opened, rows=wanted, max_count=8 * MANY)
    assert list(map(len, found)) == [len(opened.members(i)) for i in wanted]
    assert all(count >= 1 for each in found for count in each)
    assert found == [(whole or counted_rows(opened))[i] for i in wanted]


def _check_across(opened, sets):
    wanted = sorted(set(spread(len(opened), 3)))
    if not wanted:
        return
    found = [opened.union(wanted), opened.union(wanted, at_least=2), opened.intersection(wanted)]
    shared, sizes = opened.overlaps(wanted).tolist(), opened.sizes(rows=wanted).tolist()
    has_three = opened.contains_pairs(wanted, [3] * len(wanted)).tolist()
    if sets is None:
        return
    some = [set(sets[i]) for i in wanted]
    tally = Counter(member for each in some for member in each)
    for result, least in zip(found, (1, 2, len(some)), strict=True):
        assert list(result) == sorted(member for member in tally if tally[member] >= least)
    assert shared == [[len(a & b) for b in some] for a in some]
    assert (sizes, has_three) == (list(map(len, some)), [3 in each for each in some])


def _check_transpose(opened, sets):
    if sets is None or (opened._columns or opened.universe or opened._open.largest) > FEW:
        return
    opened.transpose(file := BytesIO())
    holders = rows(Collection.from_bytes(file.getvalue()))
    pairs = sorted((i, member) for member, each in enumerate(holders) for i in each)
    assert pairs == [(i, member) for i, each in enumerate(sets) for member in each]


def _check_keys(opened, sets):
    if opened._keys is None:
        return
    by_key = opened.by_key
    # A lookup comes first, as it must stand up to damage that a listing would refuse.
    assert 1.5 not in by_key
    absent = [key for key in ("", "m", "\U0010ffff", -1, 7, 2**64 - 1) if key not in by_key]
    keys = list(by_key)
    assert len(keys) == len(opened)
    assert keys == sorted(set(keys)) == list(reversed(by_key))[::-1]
    assert set(keys).isdisjoint(absent)
    for i in spread(len(keys), 3):
        assert by_key.position(keys[i]) == i
        assert sets is None or by_key[keys[i]].to_numpy().tolist() == sets[i]


def _check_threads(opened, sets):
    assert rows(opened, threads=2) == sets
    wanted = spread(len(opened), 5)
    assert rows(opened, rows=wanted, threads=2) == [sets[i] for i in wanted]


def _check_matrix(opened, sets):
    if not _HAS_SCIPY or sets is None or any(each and each[-1] >= 2**63 - 1 for each in sets):
        return
    matrix = opened.to_scipy()
    assert np.diff(matrix.indptr).tolist() == list(map(len, sets))
    assert matrix.indices.tolist() == [member for each in sets for member in each]
    assert matrix.indices.max(initial=-1) < matrix.shape[1]


def _check_pickle(opened, sets):
    assert rows(pickle.loads(pickle.dumps(opened))) == sets


def _check_in_parts(opened, sets):
    """A file object has its own way to the bytes."""
    fetched = Collection.open(BytesIO(opened._open.data[:]))
    _check_rows(fetched, sets)
    _check_keys(fetched, sets)
    if fetched.has_counts:
        _check_counts(fetched, sets)
    assert rows(fetched) == sets


def _check_merge(opened, sets):
    """What is written from any input must be sound."""
    if opened.has_counts and opened._open.counts.head.total >= 2**62:
        return  # twice that is past the limit
    Collection.merge(file := BytesIO(), [opened, opened])
    result = Collection.from_bytes(file.getvalue())
    assert passes(result.verify)
    assert rows(result) == sets
    if opened.has_counts:
        assert counted_rows(result) == [[2 * x for x in each] for each in counted_rows(opened)]
    assert opened._keys is None or list(result.by_key) == list(opened.by_key)
