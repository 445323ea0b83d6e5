"""Both engines write the same bytes, and each engine and instruction set reads them."""

import os
import subprocess
import sys
from itertools import accumulate
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import midset
from midset._coder import column, stored
from midset._engine.kernel import dispatch
from midset._format.models import BUILT_IN, RULES
from midset._sets.options import encode
from midset._sets.values import as_source
from strategies import GAPS, TOP, blocks, sequences, sets, shaped, universes


def on_each_instruction_set(function):
    results = []
    for name in dispatch.available():
        with dispatch.using(name):
            results.append(function())
    return results


def assert_everyone_reads(data, members):
    decoded = on_each_instruction_set(lambda: midset.decompress(data))
    for array in [*decoded, midset.decompress(data, engine="python")]:
        assert array.tolist() == members
        assert array.dtype == (np.uint64 if members and members[-1] >= 2**32 else np.uint32)


def assert_engines_agree(members, **options):
    data = midset.compress(members, engine="python", **options)
    assert set(on_each_instruction_set(lambda: midset.compress(members, **options))) == {data}
    assert_everyone_reads(data, members)


@given(sets, st.none() | blocks, st.data())
def test_sets(members, block, data):
    assert_engines_agree(members, block=block, universe=data.draw(universes(members)))


@given(sets, blocks, st.sampled_from(list(BUILT_IN)))
def test_named_models(members, block, model):
    assert_engines_agree(members, block=block, model=model)


@given(sequences(), blocks, st.data())
def test_sequences(values, block, data):
    universe = data.draw(universes(values))
    stored_form = bytes(midset.MidSequence(values, universe, block))
    assert encode(as_source(values, slope=0), universe, block, None, "python") == stored_form
    assert_everyone_reads(stored_form, values)


@pytest.mark.parametrize("shape", GAPS)
def test_several_groups_of_blocks_and_a_sparse_sample(shape):
    assert_engines_agree(shaped(shape, 9000), block=64)


@pytest.mark.parametrize("rule", range(RULES))
def test_every_rule_reads_the_same_however_ill_it_fits(rule, monkeypatch):
    monkeypatch.setattr(column, "candidates", lambda values, *_: own_model(values, rule))
    for shape, start in [("uniform", 0), ("clusters", 5), ("outliers", 0), ("huge", 2**62)]:
        members = shaped(shape, 203, seed=rule, start=start)
        for universe in (None, TOP):
            data = midset.compress(members, universe, block=16, engine="python")
            assert_everyone_reads(data, members)


def own_model(values, rule):
    steps = len(values) - 1
    return [(rule,) * (steps - 1).bit_length() if steps > 4 else None]


@pytest.mark.parametrize("bits", [23, 24, 25, 31, 32, 33, 55, 56, 57, 58])
def test_spans_at_the_limits_of_a_lane_and_of_a_word(bits):
    random = Random(bits)
    for span in (2**bits - 1, 2**bits):
        heights = [k * span + (i and random.randrange(span)) for k in range(9) for i in range(8)]
        members = [height + rank for rank, height in enumerate(sorted(heights))]
        for model in (None, "flat", "regular", "bursty"):
            assert_engines_agree(members, block=8, model=model)


@pytest.mark.parametrize("bits", range(1, 13))
def test_flat_codewords_that_share_a_window(bits):
    random = Random(bits)
    members = list(accumulate(random.randint(2**bits // 2, 2**bits) for _ in range(1500)))
    assert_engines_agree(members, block=256, model="flat")


@given(st.binary(max_size=100), st.integers(0, 100))
def test_checksums_agree_and_continue(data, cut):
    def in_two_parts():
        return dispatch.crc32c(data[cut:], dispatch.crc32c(data[:cut]))

    assert set(on_each_instruction_set(in_two_parts)) == {stored.crc32c(data)}


def test_the_checksum_is_crc32c():
    assert stored.crc32c(b"123456789") == 0xE3069283


def instruction_set_under(cap):
    code = "from midset._engine.kernel import dispatch; print(dispatch.name())"
    environment = os.environ | {"MIDSET_SIMD": cap}
    return subprocess.run(
        [sys.executable, "-c", code], env=environment, capture_output=True, text=True
    )


def test_the_environment_caps_the_instruction_set():
    assert instruction_set_under("none").stdout.strip() == "none"
    assert instruction_set_under("avx512").stdout.strip() == dispatch.available()[-1]
    assert instruction_set_under("neon").stdout.strip() == (
        "neon" if "neon" in dispatch.available() else "none"
    )
    assert "MIDSET_SIMD is 'sse9'" in instruction_set_under("sse9").stderr
