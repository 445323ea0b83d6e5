"""Damage under a matching checksum gives an error or some valid set, and the engines agree."""

import os

import pytest

from fuzz.checks import MANY, check, check_here
from fuzz.forging import resealed
from fuzz.seeds import seeds
from midset._files.native import load
from samples import SAMPLES, flips

pytestmark = pytest.mark.skipif(os.name != "posix", reason="guards its buffers with mprotect")

each_sample = pytest.mark.parametrize("sample", SAMPLES.values(), ids=SAMPLES)

# Inputs on which a reader once failed, and which all must refuse.
FINDINGS = {
    "bits in a last block of one step": "b1c0f1b0144edc77f61641",
    "a wide member under a narrow catalogue": (
        "b04d534301a915fff7ffffffffffff522bfffffffffffffffea46a46a470506a46a440b1288a7d40033a58"
        "0bb2c82c0050fefdd7c7ffffffffffffffffed717c000001a00000e34fc7a30000000000000034707cc70b"
    ),
}


@each_sample
def test_whole_data_is_left_alone_and_accepted(sample):
    assert resealed(sample.data) == sample.data
    assert check(sample.data) == sample.members


@each_sample
def test_every_flipped_bit(sample):
    answers = [check(resealed(data)) for data in flips(sample.data)]
    assert None in answers
    # Some other set shows that the damage got past the checksums.
    assert any(answer not in (None, sample.members) for answer in answers) or not sample.members


@pytest.mark.parametrize("name", [name for name in SAMPLES if name != "collection"])
def test_a_record_that_is_cut_short_or_goes_on_is_refused(name, simd):
    body = SAMPLES[name].data[:-4]
    for changed in (*(body[:size] for size in range(1, len(body))), body + b"\0", body + b"\xff"):
        assert check_here(resealed(changed + bytes(4))) is None


@pytest.mark.parametrize("data", FINDINGS.values(), ids=FINDINGS)
def test_a_finding_is_refused(data):
    assert check(bytes.fromhex(data)) is None


def test_the_fuzzer_starts_from_valid_data():
    for data in seeds():
        assert check_here(data, with_python=False) is not None or len(load(data)) > MANY
