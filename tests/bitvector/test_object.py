"""What a BitVector takes, gives and refuses, and where it may stand for a mask."""

import copy
import io
import mmap
import pickle
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from bitarray import bitarray, frozenbitarray

import midset
from midset import BitVector, Collection, LimitError, MidSequence, MidSet
from platforms import needs_64_bits
from vectors import textured

BITS = bitarray("0110000100")
ONES = [1, 2, 7]
V = BitVector(BITS)


class Named(BitVector):
    pass


@pytest.mark.parametrize(
    ("values", "length"),
    [
        (BITS, 10),
        (bitarray(BITS, endian="little"), 10),
        (frozenbitarray(BITS), 10),
        (np.array(BITS.tolist(), bool), 10),
        (np.repeat(BITS.tolist(), 2).astype(bool)[::2], 10),
        (V, 10),
        (MidSet(ONES, 12), 12),
        (MidSet(ONES), 8),
        (MidSequence([1, 2, 2, 7]), 8),
        ([7, 1, 2, 1], 8),
        (np.array(ONES, np.uint8), 8),
    ],
)
def test_the_default_length(values, length):
    assert BitVector(values) == BitVector(ONES, length) == (BITS + bitarray(9))[:length]
    assert BitVector(values, length=8) == BITS[:8]
    assert BitVector(values, 14) == BITS + bitarray(4)


def test_each_kind_of_source_gives_the_same_bytes():
    bits = textured("runs", 400)
    ones = list(bits.search(1))
    forms = [ones, np.array(ones, np.uint32), iter(ones), MidSet(ones), BitVector(bits)]
    assert {bytes(BitVector(each, len(bits))) for each in forms} == {bytes(BitVector(bits))}
    assert bytes(BitVector(range(3, 9000, 7))) == bytes(BitVector(list(range(3, 9000, 7))))


def test_sources_with_too_many_runs_to_be_listed():
    mask = np.arange(3 * 2**20 + 9) % 3 == 0
    vector = BitVector(mask)
    assert np.array_equal(vector, mask)
    assert bytes(BitVector(MidSet(mask, len(mask)))) == bytes(BitVector(vector)) == bytes(vector)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ((ONES, 7), ValueError, "there is a one at 7"),
        (([], -1), ValueError, "negative"),
        (([-1],), ValueError, "outside"),
        (([], 2**63), LimitError, "past the limit"),
        (([2**63 - 1],), LimitError, "past the limit"),
        ((MidSet([1], 2**64),), LimitError, "past the limit"),
        ((range(0, 2**62, 2),), LimitError, "runs"),
        (([], 2.0), TypeError, "integer"),
        (("0110",), TypeError, "string"),
        (([True, False],), TypeError, "mask"),
        ((bytes(V),), TypeError, "from_bytes"),
        ((np.ones((2, 2), bool),), ValueError, "dimension"),
        ((ONES, 9, "fast"), ValueError, "engine"),
    ],
)
def test_what_is_refused(arguments, error, message):
    with pytest.raises(error, match=message):
        BitVector(*arguments)


@pytest.mark.parametrize("number", [-1, -11, 11, 2**63, 2**64 - 1, 2**64, -(2**70)])
def test_an_argument_out_of_range_is_an_error(number):
    calls = [V.rank, V.select, lambda i: V.select(i, 0), lambda x: V[10 if x == -1 else x]]
    calls += [lambda x: V.rank_many([0, x]), lambda i: V.select_many([0, i])]
    calls += [lambda x: V[[0, 10 if x == -1 else x]]]
    for call in calls:
        with pytest.raises(IndexError, match="out of range"):
            call(number)


def test_the_ends_of_each_range():
    assert (V.rank(10), V.select(2), V.select(6, 0), V[-10]) == (3, 7, 9, 0)
    for call in lambda: V.select(3), lambda: V.select(7, 0), lambda: V.select_many([3]):
        with pytest.raises(IndexError, match=r"3 ones|7 zeros"):
            call()
    with pytest.raises(IndexError, match="18446744073709551615 at position 1"):
        V.rank_many(np.array([0, 2**64 - 1], np.uint64))
    assert BitVector().rank_many([0, 0], 0).tolist() == [0, 0]


def test_a_bit_is_0_or_1_and_a_position_is_an_integer():
    assert V.rank(np.uint8(3), np.True_) == V.rank(3, True) == V[np.array(1)] + 1 == 2
    for call in V.count, V.__contains__, lambda b: V.rank(1, b), lambda b: V.select_many([], b):
        with pytest.raises(ValueError, match="0 or 1"):
            call(2)
    for call in V.rank, V.select, V.__getitem__, lambda x: V.rank_many([x]):
        for wrong in 1.0, "1", None:
            with pytest.raises(TypeError):
                call(wrong)
    for mask in BITS, V, np.array(V):
        with pytest.raises(TypeError):
            V[mask]


def test_a_batch_keeps_its_shape_and_leaves_its_argument_alone():
    xs = np.array([[0, 2], [8, 3]], np.int64)
    assert V.rank_many(xs.T).tolist() == [[0, 3], [1, 2]]
    assert V[xs - 1].tolist() == [[False, True], [True, True]]
    assert V.select_many(xs % 3, 0).tolist() == [[0, 4], [4, 0]]
    assert (xs.tolist(), V.rank_many([]).dtype) == ([[0, 2], [8, 3]], np.int64)


def test_equality_and_hashing():
    assert len({V, BitVector(ONES, 10), frozenbitarray(BITS)}) == 1
    assert all(other != V for other in (BitVector(ONES), BitVector([1, 2, 8], 10), MidSet(ONES), 5))
    assert hash(BitVector([5], 2**62)) == hash(BitVector(range(5, 6), 2**62))


def test_equal_vectors_may_have_other_bytes(monkeypatch):
    bits = textured("quarter", 500)
    monkeypatch.setattr("midset._format.bitvector.RAW_UNLESS_SAVED", 1)
    raw = BitVector(bits, engine="python")
    assert bytes(raw) != bytes(BitVector(bits))
    assert raw == BitVector(bits) != BitVector(bits[::-1])


def test_pickling_copying_and_printing():
    named = Named(BITS)
    named.name = "level"
    for twin in pickle.loads(pickle.dumps(named)), copy.deepcopy(named):
        assert (type(twin), twin, twin.name) == (Named, V, "level")
    assert eval(repr(V)) == V
    assert repr(BitVector([3], 10**12)) == "<BitVector of 1,000,000,000,000 bits, with 1 ones>"
    assert V.nbytes == len(bytes(V))


def test_a_mapped_file_is_used_where_it_lies(tmp_path):
    mask = np.random.default_rng(0).random(2**22) < 0.3
    (tmp_path / "bits").write_bytes(bytes(BitVector(mask)))
    with open(tmp_path / "bits", "rb") as file:
        mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    tracemalloc.start()
    vector = BitVector.from_bytes(mapped)
    rank, peak = vector.rank(3_000_000), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (rank, peak < 5000) == (mask[:3_000_000].sum(), True)
    with pytest.raises(BufferError):
        mapped.close()


def test_threads_share_a_vector():
    vector = BitVector(textured("runs", 2000))
    with ThreadPoolExecutor(4) as pool:
        answers = pool.map(vector.rank_many, [np.arange(len(vector))] * 4)
    assert all(np.array_equal(np.diff(each), np.array(vector)[:-1]) for each in answers)


def test_it_stands_wherever_a_mask_does():
    assert midset.compress(V) == midset.compress(ONES)
    assert midset.set_length(V, 10) == midset.set_length(ONES, 10)
    assert list(MidSequence(V)) == list(MidSet(V)) == midset.decompress(bytes(V)).tolist() == ONES
    assert MidSet([2, 3]).intersection(V) == {2}
    assert MidSet(range(9)).issuperset(V)
    with pytest.raises(ValueError, match="universe"):
        MidSet(V, universe=7)
    with pytest.raises(TypeError, match="BitVector"):
        MidSet(ONES).rank_many(V)


@needs_64_bits
def test_its_runs_are_never_expanded():
    run = range(5, 2**62)
    vector, members = BitVector(run), MidSet(run)
    assert MidSet(vector) == MidSet([7]).union(vector) == members
    assert members.issuperset(vector)
    assert vector[3 : 2**61] == BitVector(range(2, 2**61 - 3))
    Collection.write(file := io.BytesIO(), [vector, V])
    assert list(Collection.from_bytes(file.getvalue())) == [members, set(ONES)]
    for expand in vector.to_bitarray, lambda: midset.decompress(bytes(vector)), lambda: vector[::2]:
        with pytest.raises(LimitError):
            expand()


@pytest.mark.parametrize("engine", ["compiled", "python"])
def test_decompress_picks_its_type_by_the_ones(engine):
    narrow, wide = bytes(BitVector([7], 2**40)), bytes(BitVector([2**32]))
    assert midset.decompress(narrow, engine=engine).dtype == np.uint32
    assert midset.decompress(wide, engine=engine).tolist() == [2**32]
    out = np.zeros(5, np.uint64)
    assert midset.decompress(bytes(V), out, engine=engine).base is out
    with pytest.raises(LimitError):
        midset.decompress(bytes(V), max_count=2, engine=engine)


@pytest.mark.filterwarnings("error::midset.InputWarning")
def test_integers_that_look_like_bits_get_a_note():
    for bits in [0, 1, 1, 0], (0, 0), np.array([1, 0, 1], np.uint8):
        with pytest.warns(midset.InputWarning, match="positions of the ones"):
            assert MidSet(BitVector(bits)) == set(bits)
    for clear in [], [0, 1], [2, 2], bitarray("1100"), np.zeros(3, bool), BitVector([1], 5):
        assert MidSet(BitVector(clear)) == MidSet(clear)
