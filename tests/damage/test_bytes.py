"""Accidental damage is always noticed, and whole data reads the same wherever it lies."""

import os
from itertools import pairwise

import pytest

from fuzz import buffers
from fuzz.forging import resealed
from fuzz.seeds import collection
from midset import BitReader, BitWriter, Collection, CorruptDataError, MidSet, read_set, write_set
from midset._collection.catalogue import HEADER
from midset._format.constants import REGION, VERSION
from readers import READERS
from samples import SAMPLES, flips, stored
from strategies import GAPS, shaped

each_sample = pytest.mark.parametrize("sample", SAMPLES.values(), ids=SAMPLES)

PLACES = [buffers.exactly, buffers.at_odd_address, buffers.at_page_start, buffers.at_page_end]
each_place = pytest.mark.parametrize("place", PLACES if os.name == "posix" else PLACES[:2])


def assert_refused(kind, variants, match=None):
    for data in variants:
        for read in READERS[kind].values():
            with pytest.raises(CorruptDataError, match=match):
                read(buffers.exactly(data))


@each_sample
def test_every_prefix_is_refused(sample, simd):
    assert_refused(sample.kind, (sample.data[:size] for size in range(len(sample.data))))


@each_sample
def test_every_flipped_bit_is_refused(sample, simd):
    assert_refused(sample.kind, flips(sample.data))


@each_sample
def test_trailing_bytes_are_refused(sample, simd):
    data = sample.data
    endings = [b"\0", b"\xff", b"\n", bytes(4), bytes(512), data[-4:], data]
    assert_refused(sample.kind, (data + ending for ending in endings))


@each_sample
def test_a_newer_version_says_to_upgrade(sample, simd):
    data, at = sample.data, len(HEADER) - 1 if sample.kind == "collection" else 0
    newer = [
        data[:at] + bytes([data[at] - VERSION + version]) + data[at + 1 :]
        for version in range(VERSION + 1, 16)
    ]
    assert_refused(sample.kind, [*newer, *map(resealed, newer)], match="upgrade midset")


@each_place
@each_sample
def test_any_address_will_do(sample, place, simd):
    for read in READERS[sample.kind].values():
        assert read(place(sample.data)) == sample.members


@each_place
@pytest.mark.parametrize("shape", GAPS)
def test_lanes_stop_at_the_end_of_the_buffer(shape, place, simd):
    # The last blocks end at each distance from the end of the buffer.
    for count in (*range(33, 42), 8 * 32 + 1, 8 * 35 + 1):
        members = shaped(shape, count, seed=count)
        data = stored("set", members, block=8)
        assert READERS["set"]["compiled"](place(data)) == members


@each_place
@pytest.mark.parametrize("shape", GAPS)
def test_an_embedded_set_needs_no_padding(shape, place, simd):
    members, writer = shaped(shape, 4 * 512 - 1), BitWriter()
    count, universe = write_set(writer, members, members[-1] + 1), members[-1] + 1
    data = writer.bits().tobytes()
    assert read_set(BitReader(place(data)), count, universe).tolist() == members
    for size in range(len(data))[-9:]:
        with pytest.raises(CorruptDataError):
            read_set(BitReader(place(data[:size])), count, universe)


@pytest.fixture(scope="module")
def regions():
    """Some sets, their collection of three regions, and the regions that each set lies in."""
    sets = [MidSet(shaped("huge", 1000, seed)) for seed in range(25)]
    data = collection(sets)
    bits = list(Collection.from_bytes(data)._open.index)
    spans = [
        range(start // (8 * REGION), (stop - 1) // (8 * REGION) + 1)
        for start, stop in pairwise(bits)
    ]
    assert spans[-1][-1] == 2 and any(len(span) == 2 for span in spans)
    return sets, data, spans


@pytest.mark.parametrize("byte", [0, REGION - 1, REGION, 2 * REGION - 1, 2 * REGION + 99])
def test_a_damaged_region_yields_no_set_and_the_others_still_read(regions, byte, simd):
    sets, data, spans = regions
    data = bytearray(data)
    data[len(HEADER) + byte] ^= 0x10
    opened, region = Collection.from_bytes(data), byte // REGION
    for i in 2 * list(range(len(sets))):  # a failed check must not be remembered as done
        if region in spans[i]:
            with pytest.raises(CorruptDataError, match=f"region {region}"):
                opened[i]
        else:
            assert opened[i] == sets[i]
    for name in ("compiled", "python", "verify"):
        with pytest.raises(CorruptDataError, match=f"region {region}"):
            READERS["collection"][name](data)
