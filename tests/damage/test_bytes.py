"""Accidental damage is always noticed, and whole data reads the same wherever it lies."""

import os
from itertools import islice, pairwise

import pytest

from format1 import in_format_1
from fuzz import buffers
from fuzz.forging import resealed
from fuzz.seeds import collection
from many_sets import index_of
from midset import BitReader, BitWriter, Collection, CorruptDataError, read_set, write_set
from midset._coder.collection.envelope import HEADER_SIZE
from midset._format.constants import COLLECTION_VERSION, REGION, VERSION
from readers import READERS
from samples import PARTS, SAMPLES, flips, stored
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


@pytest.mark.parametrize("sample", PARTS.values(), ids=PARTS)
def test_each_part_of_a_collection_is_under_a_checksum(sample):
    assert_refused("collection", islice(flips(sample.data), 0, None, 7))
    for read in READERS["collection"].values():
        assert read(PLACES[-1 if os.name == "posix" else 0](sample.data)) == sample.members


@each_sample
def test_a_newer_version_says_to_upgrade(sample, simd):
    data, is_collection = sample.data, sample.kind == "collection"
    at, latest = (HEADER_SIZE - 1, COLLECTION_VERSION) if is_collection else (0, VERSION)
    newer = [
        data[:at] + bytes([data[at] & 0xF0 | version]) + data[at + 1 :]
        for version in range(latest + 1, 16)
        if is_collection or version != 8  # which is the first byte of a bit vector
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


@pytest.fixture(scope="module", params=["format 1", "records", "bundles"])
def regions(request):
    """Some sets, a collection of them in several regions, and the regions that each set needs."""
    count, size = (2500, 12) if request.param == "bundles" else (25, 1100)
    lists = [shaped("huge", size, seed) for seed in range(count)]
    if request.param == "format 1":
        data = in_format_1(lists)
        bits, owners, shared = list(Collection.from_bytes(data)._open._index), range(count), []
    else:
        data = collection(lists)
        index = index_of(data)
        bits, owners = index.starts.tolist(), index.firsts.searchsorted(range(count), "right") - 1
        shared = [bits[-1] // (8 * REGION)]  # where the index is
    spans = [
        range(start // (8 * REGION), (stop - 1) // (8 * REGION) + 1)
        for start, stop in pairwise(bits)
    ]
    assert spans[-1][-1] == 2 and any(len(span) == 2 for span in spans)
    return lists, data, [{*spans[owner], *shared} for owner in owners]


@pytest.mark.parametrize("byte", [0, REGION - 1, REGION, 2 * REGION - 1, 2 * REGION + 99])
def test_a_damaged_region_yields_no_set_and_the_others_still_read(regions, byte, simd):
    lists, data, needs = regions
    data = bytearray(data)
    data[HEADER_SIZE + byte] ^= 0x10
    opened, region = Collection.from_bytes(data), byte // REGION
    edges = [i for i in range(1, len(lists)) if needs[i - 1] != needs[i]]
    some = [*range(0, len(lists), len(lists) // 25), *edges, *(i - 1 for i in edges)]
    for i in 2 * some:  # a failed check must not be remembered as done
        if region in needs[i]:
            with pytest.raises(CorruptDataError, match=f"region {region}"):
                opened[i]
        else:
            assert list(opened[i]) == lists[i]
    for name in ("compiled", "python", "threads", "rows", "counts", "merge", "verify"):
        with pytest.raises(CorruptDataError, match=f"region {region}"):
            READERS["collection"][name](data)
