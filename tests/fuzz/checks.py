"""What must hold for any bytes at all: the readers refuse them, or agree on one valid answer."""

import struct
from itertools import islice, pairwise

import numpy as np

from fuzz.buffers import at_page_end, exactly
from fuzz.forging import FEW
from midset import (
    BitReader,
    Collection,
    CorruptDataError,
    LimitError,
    MidSet,
    decompress,
    read_set,
)
from midset._coder.record import expand, read_members
from midset._engine.kernel import dispatch
from midset._files.native import is_stored, load
from midset._format.constants import EMBEDDED_SHIFT
from midset._format.frame import Frame

# No pass over more values than this is made, to keep each input quick.
MANY = 20_000

REFUSALS = (CorruptDataError, LimitError)

_EMBEDDED = struct.Struct(">xHQ")  # the count and the ceiling, which the caller of read_set knows
_OTHER = MidSet([*range(0, 60, 3), *range(100, 9000), 2**32, 2**63, 2**64 - 1], block=8)


def embedded(count, universe, bits):
    """The input that makes `check` call `read_set`."""
    return _EMBEDDED.pack(count, universe - 1) + bits


def check(data):
    """Read `data` in every way, on each instruction set. Returns what it holds, or None."""
    answers = []
    for name in dispatch.available():
        with dispatch.using(name):
            answers.append(check_here(data, with_python=not answers))
    assert all(answer == answers[0] for answer in answers)
    return answers[0]


def check_here(data, with_python=True):
    """The same, on the instruction set in use."""
    if not is_stored(data):
        return _check_embedded(data.ljust(_EMBEDDED.size), with_python)
    buffer = exactly(data)
    opened = attempt(load, buffer)
    if isinstance(opened, Collection):
        return _check_collection(opened, with_python)
    members = attempt(lambda: decompress(at_page_end(data), max_count=MANY).tolist())
    if with_python and (opened is None or len(opened) <= FEW):
        assert members == attempt(lambda: decompress(buffer, None, FEW, "python").tolist())
    if opened is None:
        assert members is None
    else:
        assert members == _check_opened(opened)
    return members


def attempt(function, *arguments):
    """The result, or None for either of the two errors that bad data may raise."""
    try:
        return function(*arguments)
    except REFUSALS:
        return None


def _check_embedded(data, with_python):
    count, ceiling = _EMBEDDED.unpack_from(data)
    count, bits = min(count, ceiling + 1, MANY), exactly(data[_EMBEDDED.size :])
    reader, twin = BitReader(bits), BitReader(bits)
    members = attempt(lambda: read_set(reader, count, ceiling + 1).tolist())
    if with_python and count <= FEW:
        runs = attempt(read_members, twin, count, Frame(1, ceiling, True, EMBEDDED_SHIFT))
        assert members == (None if runs is None else expand(runs, 1).tolist())
        assert reader.position == (0 if runs is None else twin.position)
    if members is not None:
        assert len(members) == count
        _check_order(members, 1, ceiling + 1)
    return members


def _check_collection(collection, with_python):
    def rows(max_count, engine):
        offsets, values = collection.to_csr(max_count, engine)
        return [values[start:stop].tolist() for start, stop in pairwise(offsets)]

    sets, members = attempt(rows, MANY, "compiled"), collection._open.members
    if with_python and members <= FEW:
        assert sets == attempt(rows, FEW, "python")
    if members <= MANY:
        assert _passes(collection.verify) == (sets is not None)
    if sets is not None:
        assert sets == [each.to_numpy().tolist() for each in collection]
    for i in _spread(len(collection), 2):
        if (each := attempt(collection.__getitem__, i)) is not None:
            found = _check_opened(each)
            assert sets is None or found == sets[i]
    return sets


def _check_opened(opened):
    """Query an open set or sequence. Returns its members if they are few enough, and whole."""
    directory = (opened.nbytes - len(opened._buffer())) // 4
    quick = min(len(opened), directory * opened._block) <= MANY
    intact = quick and _passes(opened._verify)
    members = attempt(lambda: opened.to_numpy(MANY).tolist())
    if len(opened) <= MANY:
        assert intact == (members is not None)
    if members is not None:
        assert len(members) == len(opened)
        _check_order(members, opened._slope, opened.universe)

    # A query may miss damage in the part that it does not read, but must never invent any.
    for queries in [_check_points, _check_batches, _check_slices, _check_algebra][: 2 + 2 * quick]:
        assert _passes(queries, opened, members) or not intact
    return members


def _passes(function, *arguments):
    try:
        function(*arguments)
    except REFUSALS:
        return False
    return True


def _check_order(members, slope, universe):
    assert members == sorted(set(members) if slope else members)
    assert not members or members[-1] < (universe or 2**64)


def _spread(count, parts):
    return sorted({(count - 1) * part // parts for part in range(parts + 1)}) if count else []


def _samples(opened):
    ranks = _spread(len(opened), 5)
    picked = [opened[rank] for rank in ranks]
    return ranks, picked, [0, *picked, *(member + 1 for member in picked), 2**64 - 1]


def _check_points(opened, members):
    ranks, picked, values = _samples(opened)
    _check_order(picked, opened._slope, opened.universe)
    assert members is None or picked == [members[rank] for rank in ranks]
    for value in values:
        rank = opened.rank(value)
        above = opened[rank] if rank < len(opened) else None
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
    for cut in (slice(None), slice(len(opened) // 3, -1)):
        part, ranks = opened[cut], range(len(opened))[cut]
        assert len(part) == len(ranks)
        assert all(part[i] == opened[ranks[i]] for i in _spread(len(part), 2))
        assert members is None or part.to_numpy().tolist() == members[cut]


def _check_algebra(opened, members):
    if not opened._slope or len(opened) > 2**62:  # with more, a union could be past the limit
        return
    common, either = opened & _OTHER, opened ^ _OTHER
    assert len(either) + 2 * len(common) == len(opened) + len(_OTHER)
    assert _OTHER.intersection_size(opened) == len(common)
    assert opened == opened
    if members is not None:
        assert list(common) == np.array(members, np.uint64)[_OTHER.contains_many(members)].tolist()
        assert hash(opened) == hash(frozenset(members))
        if members and members[-1] < 10 * MANY:
            assert list(opened.to_bitarray(members[-1] + 1).search(1)) == members
