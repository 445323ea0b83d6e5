"""A BitVector answers as a bitarray does, and both engines write and read the same bytes."""

from itertools import accumulate
from random import Random

import numpy as np
import pytest
from bitarray import bitarray
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import midset
from midset import BitVector, MidSet
from midset._coder.bitvector.stored import decode_vector
from vectors import TEXTURES, far_apart, huge_sets, masks, textured

LONGEST = 2**63 - 1


def assert_answers_as(vector, bits):
    mask = np.frombuffer(bits.unpack(), bool)
    xs, ranks = np.arange(len(bits) + 1), np.cumsum(np.r_[0, mask], dtype=np.int64)
    assert (len(vector), vector.count(), vector.count(0)) == (
        len(bits),
        bits.count(),
        bits.count(0),
    )
    assert np.array_equal(vector[xs[:-1]], mask)
    assert np.array_equal(vector.rank_many(xs), ranks)
    for bit in 0, 1:
        places = np.flatnonzero(mask == bit)
        assert np.array_equal(vector.select_many(np.arange(len(places)), bit), places)
    assert vector.to_bitarray() == bits
    vector.verify()


@given(masks())
def test_every_position_against_a_bitarray(bits):
    assert_answers_as(BitVector(bits), bits)


@pytest.mark.parametrize("texture", TEXTURES)
def test_each_texture_on_each_instruction_set(texture, simd):
    bits = textured(texture, 200 if texture == "bursts" else 2500)
    assert_answers_as(BitVector(bits), bits)


@given(masks(most_runs=300), st.integers(0, 99))
def test_single_queries_against_a_bitarray(bits, seed):
    vector, random = BitVector(bits), Random(seed)
    for x in [0, len(bits), *(random.randint(0, len(bits)) for _ in range(20))]:
        for bit in 0, 1:
            rank = bits.count(bit, 0, x)
            assert vector.rank(x, bit) == vector.rank_many([x], bit=bit)[0] == rank
            if rank < bits.count(bit):
                assert vector.select(rank, bit=bit) == bits.index(bit, x)
        if x < len(bits):
            assert vector[x] == vector[x - len(bits)] == bits[x]


@given(masks(most_runs=100), st.data())
def test_slices_and_iteration(bits, data):
    vector, cut = BitVector(bits), data.draw(st.slices(len(bits) + 3))
    assert vector[cut] == bits[cut]
    assert list(vector[:3000]) == bits[:3000].tolist()
    assert list(reversed(vector[-3000:])) == bits[-3000:].tolist()[::-1]
    assert (0 in vector, 1 in vector, bool(vector)) == (0 in bits, 1 in bits, bool(bits))


@settings(max_examples=40, suppress_health_check=list(HealthCheck))
@given(masks())
def test_the_engines_agree(bits):
    data = bytes(BitVector(bits))
    assert bytes(BitVector(bits, engine="python")) == data
    for engine in "compiled", "python":
        assert np.array_equal(midset.decompress(data, engine=engine), list(bits.search(1)))


@settings(max_examples=30, suppress_health_check=list(HealthCheck))
@given(huge_sets)
def test_huge_vectors_against_a_set(members):
    vector = BitVector(members)
    assert bytes(BitVector(members, engine="python")) == bytes(vector)
    assert MidSet(vector) == members
    assert sum(count for _, count in decode_vector(bytes(vector), LONGEST)) == vector.count()
    edges = np.concatenate(members.runs()).astype(np.int64)
    middles = edges // 2 + np.roll(edges, 1) // 2
    xs = np.concatenate([edges - 1, edges, middles, [0, members.universe]])
    xs = xs[(xs >= 0) & (xs < members.universe)]
    ranks, bits = members.rank_many(xs), members.contains_many(xs)
    assert np.array_equal(vector.rank_many(xs), ranks)
    assert np.array_equal(vector[xs], bits)
    assert np.array_equal(vector.select_many(ranks[bits]), xs[bits])
    assert np.array_equal(vector.select_many((xs - ranks)[~bits], 0), xs[~bits])


@pytest.mark.parametrize("engine", ["compiled", "python"])
def test_the_longest_vectors_take_a_few_bytes(engine):
    for start, stop in (0, 0), (0, LONGEST), (1, LONGEST - 1), (LONGEST - 1, LONGEST), (0, 2**62):
        vector = BitVector(range(start, stop), LONGEST, engine)
        assert vector.nbytes < 50
        assert (vector.rank(LONGEST), vector[-1]) == (stop - start, stop == LONGEST)
        assert stop == start or vector.select(stop - start - 1) == stop - 1
        vector.verify()


@pytest.mark.parametrize("runs", [1200, 40_000])
def test_a_cluster_costs_little_more_for_lying_in_a_huge_vector(runs):
    bits = textured("quarter", runs)
    far = BitVector(far_apart([(1, 2**62 + 12345, bits), (0, 2**61, bitarray("1"))]))
    assert far.nbytes < 1.06 * BitVector(bits).nbytes + 160


def test_many_small_clusters_far_apart_take_no_long_paths():
    bits = textured("quarter", 300)
    far = BitVector(far_apart([(0, 2**40, bits)] * 30))
    assert far.nbytes < 30 * 1.25 * BitVector(bits).nbytes


def test_gaps_that_double_make_the_deepest_tree():
    ones = list(accumulate(2 ** (i // 8) for i in range(8 * 59)))
    vector = BitVector(ones, LONGEST)
    assert bytes(BitVector(ones, LONGEST, "python")) == bytes(vector)
    assert vector.select_many(range(len(ones))).tolist() == ones
    vector.verify()


@pytest.mark.parametrize(("one_in", "excess"), [(2, 1.02), (4, 1.04), (16, 1.07), (1000, 1.05)])
def test_random_bits_take_little_more_than_their_entropy(one_in, excess):
    mask, p = np.random.default_rng(0).integers(0, one_in, 2**21) == 0, 1 / one_in
    entropy = -len(mask) * (p * np.log2(p) + (1 - p) * np.log2(1 - p))
    assert 8 * BitVector(mask).nbytes < excess * entropy
