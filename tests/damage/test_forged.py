"""Damage under a matching checksum gives an error or some valid set, and the engines agree."""

import pytest

from fuzz.building import Pieces
from fuzz.checks import check, check_here
from fuzz.forging import reindexed, resealed
from fuzz.seeds import seeds
from fuzz.set_checks import MANY
from midset import Collection
from midset._files.native import load
from samples import PARTS, SAMPLES, flips

# Inputs on which a reader once failed, and which all must refuse.
FINDINGS = {
    "bits in a last block of one step": "b1c0f1b0144edc77f61641",
    "a wide member under a narrow catalogue": (
        "b04d534301a915fff7ffffffffffff522bfffffffffffffffea46a46a470506a46a440b1288a7d40033a58"
        "0bb2c82c0050fefdd7c7ffffffffffffffffed717c000001a00000e34fc7a30000000000000034707cc70b"
    ),
}


@pytest.mark.parametrize("sample", (SAMPLES | PARTS).values(), ids=SAMPLES | PARTS)
def test_whole_data_is_left_alone_and_accepted(sample):
    assert resealed(sample.data) == sample.data
    assert check(sample.data) == sample.members


def forgeries(sample):
    """A flip within a checksum is undone by resealing, so those are all one."""
    return dict.fromkeys(map(resealed, flips(sample.data)))


@pytest.mark.parametrize("sample", SAMPLES.values(), ids=SAMPLES)
def test_every_flipped_bit(sample):
    answers = list(map(check, forgeries(sample)))
    assert None in answers
    # Some other set shows that the damage got past the checksums.
    assert any(answer not in (None, sample.members) for answer in answers) or not sample.members


@pytest.mark.parametrize("sample", PARTS.values(), ids=PARTS)
def test_flipped_bits_in_each_part_of_a_collection(sample):
    answers = list(map(check_here, list(forgeries(sample))[::3]))
    assert None in answers
    assert any(answers)


@pytest.mark.parametrize("name", ["strings", "key pivots", "graph"])
def test_every_flipped_bit_of_a_payload_under_an_index_that_fits_it(name):
    pieces = Pieces.of(PARTS[name].data)
    forged = (pieces._replace(payload=payload).joined() for payload in flips(pieces.payload))
    answers = [check_here(reindexed(each)) for each in forged]
    assert any(answer not in (None, PARTS[name].members) for answer in answers)


@pytest.mark.parametrize("name", [name for name in SAMPLES if SAMPLES[name].kind != "collection"])
def test_a_record_that_is_cut_short_or_goes_on_is_refused(name, simd):
    body = SAMPLES[name].data[:-4]
    for changed in (*(body[:size] for size in range(1, len(body))), body + b"\0", body + b"\xff"):
        assert check_here(resealed(changed + bytes(4))) is None


@pytest.mark.parametrize("data", FINDINGS.values(), ids=FINDINGS)
def test_a_finding_is_refused(data):
    assert check(bytes.fromhex(data)) is None


def test_the_fuzzer_starts_from_valid_data():
    for data in seeds():
        if check_here(data, thorough=False) is None:
            opened = load(data)
            assert (opened.sizes().sum() if isinstance(opened, Collection) else len(opened)) > MANY
