"""The compiled encoder's short cuts, each against the Python coder or a second way round."""

from itertools import accumulate
from random import Random

import numpy as np
import pytest
from bitarray import bitarray

import midset
from midset._engine.kernel import dispatch
from midset._format.tuning import CHANCE_LEAST, SAMPLE_SHARE, runs_are_chance
from midset._sets.options import encode
from midset._sets.values import as_source
from strategies import shaped


def assert_twins(members, **options):
    expected = midset.compress(members, engine="python", **options)
    for name in dispatch.available():
        with dispatch.using(name):
            assert midset.compress(members, **options) == expected, name
    return expected


def at_random(density, size):
    return np.flatnonzero(np.random.default_rng(0).random(size) < density).astype(np.uint32)


@pytest.mark.parametrize("model", ["flat", "even", "clustered", "regular"])
def test_every_length_of_a_last_block(model):
    members = shaped("uniform", 200)
    for count in range(15, 200):
        assert_twins(members[:count], block=64, model=model)


@pytest.mark.parametrize("bits", [1, 6, 7, 13, 14, 18])
def test_codewords_that_join_by_eight_by_four_and_by_two(bits):
    random = Random(bits)
    members = list(accumulate(random.randint(1, 2**bits) for _ in range(700)))
    assert_twins(members, block=32)


def test_blocks_land_at_every_bit_of_a_byte(simd):
    members = shaped("uniform", 1200)
    for lead in range(8):
        writer = midset.BitWriter()
        writer.write(2**lead - 1, lead)
        midset.write_set(writer, members, members[-1] + 1)
        reader = midset.BitReader(writer.bits())
        assert reader.read(lead) == 2**lead - 1
        assert midset.read_set(reader, len(members), members[-1] + 1).tolist() == members


def test_blocks_that_outgrow_their_first_room(simd):
    members = np.cumsum(np.random.default_rng(0).geometric(1 / 1000, 400_000))
    data = midset.compress(members)
    assert len(data) > 500_000
    assert np.array_equal(midset.decompress(data), members)


def test_a_named_model_that_outgrows_the_flat_one_is_written_whole():
    members = shaped("bursts", 2000)
    assert len(assert_twins(members, model="regular")) > 3 * len(midset.compress(members))


def test_a_rival_that_wins_is_written_in_place_of_the_favourite():
    members = np.arange(4001, dtype=np.uint64) << np.uint64(12)
    stride = SAMPLE_SHARE | 1
    unseen = np.delete(np.arange(1, 4000, 2), np.s_[stride // 2 :: stride])
    members[unseen] = members[unseen - 1] + np.uint64(1)
    assert len(assert_twins(members)) <= len(midset.compress(members, model="flat"))


@pytest.mark.parametrize("dtype", [np.uint32, np.uint64])
@pytest.mark.parametrize("density", [0.1, 0.5, 0.99])
def test_an_array_has_the_runs_of_its_bitmap(simd, dtype, density):
    for size in (1, 63, 64, 65, 129, 3000):
        members = at_random(density, size).astype(dtype)
        bitmap = bitarray(size)
        bitmap[members.tolist()] = 1
        assert as_source(members).list_runs() == as_source(bitmap).list_runs()


def test_runs_too_many_to_hold_are_found_a_chunk_at_a_time(simd):
    lengths = np.random.default_rng(0).integers(1, 10, 2**20 + 99)
    members = np.arange(lengths.sum(), dtype=np.uint32)
    members += np.repeat(np.arange(len(lengths), dtype=np.uint32), lengths)
    assert np.array_equal(midset.decompress(midset.compress(members)), members)


def test_a_long_random_set_is_not_tried_in_runs():
    members = at_random(0.5, 2 * CHANCE_LEAST + 1000)
    source = as_source(members)
    assert runs_are_chance(len(members), int(members[-1]) - len(members), source.runs)
    assert assert_twins(members) == encode(source, None, None, None, runs=False)


@pytest.mark.parametrize("period", [[1, 0], [1, 1, 1, 0, 0, 0]])
def test_more_or_fewer_runs_than_chance_are_still_tried(period):
    source = as_source(np.array(period * 20_000, bool))
    assert len(encode(source, None, None, None)) < len(encode(source, None, None, None, runs=False))
