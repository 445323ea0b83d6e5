"""The promises about size."""

from itertools import accumulate
from math import log2

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from midset import MidSet, compress, decompress
from midset._format.models import BUILT_IN
from midset._format.tuning import SAMPLE_SHARE
from strategies import TOP, blocks, sets, shaped, universes


def guaranteed_bytes(count, universe):
    return 32 + (count and count * (log2(universe / count) + 3.2) / 8)


def misleading(count):
    """Evenly spaced where the fitting sample looks, and bunched at one end everywhere else."""
    members = np.arange(count, dtype=np.uint64) << np.uint64(20)
    midpoints = np.arange(1, count - 1, 2)
    stride = SAMPLE_SHARE | 1
    unseen = np.delete(midpoints, np.s_[stride // 2 :: stride])
    members[unseen] = members[unseen - 1] + np.uint64(1)
    return members.tolist()


def from_gaps(gaps):
    return list(accumulate(gaps))


AWKWARD = {
    "doubling": [2**i for i in range(64)],
    "geometric growth": from_gaps(int(1.01**i) for i in range(3900)),
    "one far outlier": [*shaped("dense", 5000), TOP - 1],
    "outliers at both ends": [0, *shaped("jitter", 5000, start=2**63), TOP - 1],
    "dense and sparse by turns": from_gaps(1 if i // 97 % 2 else 2**30 + i for i in range(20_000)),
    "runs of four": from_gaps(1 if i % 4 else 2 + i % 3 for i in range(20_000)),
    "every bound a power of two": list(range(0, 2**20, 33)),
    "all but a few": sorted(set(range(10_000)) - set(range(0, 10_000, 701))),
    "misleading": misleading(16_001),
}


@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.parametrize("block", [None, 128])
def test_the_worst_case_holds_on_awkward_sets(name, block):
    members = AWKWARD[name]
    for universe in (None, members[-1] + 1, TOP):
        data = compress(members, universe, block)
        assert decompress(data).tolist() == members
        assert len(data) <= len(compress(members, universe, block, "flat"))
        assert len(data) <= guaranteed_bytes(len(members), universe or members[-1] + 1)


@given(sets, st.data())
def test_the_worst_case_holds(members, data):
    universe = data.draw(universes(members))
    bound = guaranteed_bytes(len(members), universe or max(members, default=0) + 1)
    assert len(compress(members, universe)) <= bound


@given(sets, blocks)
def test_never_larger_than_the_flat_model(members, block):
    assert len(compress(members, block=block)) <= len(compress(members, block=block, model="flat"))


def test_a_sample_that_misleads_is_overruled():
    members = AWKWARD["misleading"]
    assert len(compress(members, model="regular")) > 2 * len(compress(members))


@given(st.integers(0, 2**32 - 256), st.integers(0, 255))
def test_the_header_of_a_small_set_takes_at_most_16_bytes(start, count):
    assert len(compress(range(start, start + count))) <= 16
    assert len(compress([start, 2**32 - 1])) <= 16


@pytest.mark.parametrize(
    ("shape", "model"), [("uniform", "even"), ("jitter", "regular"), ("bursts", "bursty")]
)
def test_each_built_in_model_suits_its_kind_of_data(shape, model):
    members = shaped(shape, 5000)
    sizes = {name: len(compress(members, model=name)) for name in BUILT_IN}
    assert len(compress(members)) <= sizes[model] == min(sizes.values())


def test_a_uniform_set_comes_close_to_the_counting_bound():
    members = np.random.default_rng(0).choice(1_600_000, 100_000, replace=False)
    assert 5.397 < 8 * len(compress(members)) / len(members) < 5.56


def test_the_layout_follows_the_data():
    assert MidSet(shaped("runs", 5000))._layout == "runs"
    assert MidSet(shaped("uniform", 5000))._layout == "plain"
    assert len(compress(range(0, 10**6, 2))) < 200
