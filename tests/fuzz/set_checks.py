"""Every query on an open set or sequence refuses its bytes, or agrees with all the others."""

from itertools import islice

import numpy as np

from midset import CorruptDataError, LimitError, MidSet

# No pass over more values than this is made, to keep each input quick.
MANY = 20_000

# The Python engine takes about ten milliseconds for this many members.
FEW = 600

REFUSALS = (CorruptDataError, LimitError)

OTHER = MidSet([*range(0, 60, 3), *range(100, 9000), 2**32, 2**63, 2**64 - 1], block=8)
_THIRD = MidSet(range(1, 200, 2)) | MidSet(range(8000, 2**33))


def attempt(function, *arguments):
    """The result, or None for either of the two errors that bad data may raise."""
    try:
        return function(*arguments)
    except REFUSALS:
        return None


def check_opened(opened, queries=True):
    """Query an open set or sequence. Returns its members if they are few enough, and whole."""
    directory = (opened.nbytes - len(opened._buffer())) // 4
    quick = min(opened._count, directory * opened._block) <= MANY
    intact = quick and passes(opened._verify)
    members = attempt(lambda: opened.to_numpy(MANY).tolist())
    if opened._count <= MANY:
        assert intact == (members is not None)
    if members is not None:
        assert len(members) == opened._count
        check_order(members, opened._slope, opened.universe)

    # A query may miss damage in the part that it does not read, but must never invent any.
    calls = [_check_points, _check_batches, _check_absent]
    if quick:
        calls += [_check_slices, _check_algebra, _check_many_way, _check_runs]
    for call in calls if queries else ():
        assert passes(call, opened, members) or not intact
    return members


def passes(function, *arguments):
    try:
        function(*arguments)
    except REFUSALS:
        return False
    return True


def check_order(members, slope, universe):
    assert members == sorted(set(members) if slope else members)
    assert not members or members[-1] < (universe or 2**64)


def spread(count, parts):
    return sorted({(count - 1) * part // parts for part in range(parts + 1)}) if count else []


def _samples(opened):
    ranks = spread(opened._count, 5)
    picked = [opened[rank] for rank in ranks]
    return ranks, picked, [0, *picked, *(member + 1 for member in picked), 2**64 - 1]


def _check_points(opened, members):
    ranks, picked, values = _samples(opened)
    check_order(picked, opened._slope, opened.universe)
    assert members is None or picked == [members[rank] for rank in ranks]
    for value in values:
        rank = opened.rank(value)
        above = opened[rank] if rank < opened._count else None
        below = opened[rank - 1] if rank else None
        assert (below is None or below < value) and (above is None or value <= above)
        assert (opened.predecessor(value - 1), opened.successor(value)) == (below, above)
        assert (value in opened) == (value == above)


def _check_batches(opened, members):
    ranks, picked, values = _samples(opened)
    assert opened.select_many(ranks).tolist() == picked
    assert opened.rank_many(values).tolist() == [opened.rank(value) for value in values]
    assert opened.contains_many(values).tolist() == [value in opened for value in values]
    last = list(islice(reversed(opened), 3))
    assert last == [opened[-i] for i in range(1, len(last) + 1)]


def _check_slices(opened, members):
    """Each of these codes the members anew."""
    for cut in (slice(None), slice(opened._count // 3, -1)):
        part, ranks = opened[cut], range(opened._count)[cut]
        assert part._count == max(ranks.stop - ranks.start, 0)
        assert all(part[i] == opened[ranks[i]] for i in spread(part._count, 2))
        assert members is None or part.to_numpy().tolist() == members[cut]


def _check_algebra(opened, members):
    if not opened._slope or opened._count > 2**62:  # with more, a union could be past the limit
        return
    common, either = opened & OTHER, opened ^ OTHER
    assert either._count + 2 * common._count == opened._count + len(OTHER)
    assert OTHER.intersection_size(opened) == common._count
    assert opened == opened
    if members is not None:
        assert list(common) == np.array(members, np.uint64)[OTHER.contains_many(members)].tolist()
        assert hash(opened) == hash(frozenset(members))
        if members and members[-1] < 10 * MANY:
            assert list(opened.to_bitarray(members[-1] + 1).search(1)) == members


def _check_many_way(opened, members):
    if not opened._slope or opened._count > 2**62:
        return
    assert opened.union(OTHER, _THIRD) == opened | OTHER | _THIRD
    assert opened.intersection(OTHER, _THIRD) == opened & OTHER & _THIRD
    assert opened.difference(OTHER, _THIRD) == opened - OTHER - _THIRD


def _check_absent(opened, members):
    if not opened._slope:
        return
    ranks, picked, values = _samples(opened)
    assert [opened.index(member) for member in picked] == ranks
    absent = [x for x in map(opened.next_absent, values) if x is not None]
    assert not any(x in opened for x in absent)
    places = [x - opened.rank(x) for x in absent]
    assert list(map(opened.select_absent, places)) == absent
    assert opened.select_absent_many(places).tolist() == absent


def _check_runs(opened, members):
    if not opened._slope:
        return
    starts, stops = opened.runs()
    assert all(map(int.__lt__, stops.tolist(), starts[1:].tolist()))
    assert MidSet.from_runs(starts, stops) == opened
    assert opened.complement(2**62)._count == 2**62 - opened.rank(2**62)
    if opened:
        moved = opened.shift(-opened[0])
        assert (moved._count, moved[0], moved[-1]) == (opened._count, 0, opened[-1] - opened[0])
