"""A damaged bit vector is refused, and a forged one answers within range until it is verified."""

from random import Random

import pytest
from bitarray import bitarray

from fuzz.buffers import at_odd_address, at_page_end, at_page_start
from fuzz.checks import check, check_here
from fuzz.forging import resealed, sealed
from fuzz.vector_checks import vector_seeds
from midset import BitVector, BitWriter, Collection, CorruptDataError, MidSet, decompress
from midset._codec.fields import write_number
from midset._coder.bitvector.branches import write_head
from midset._coder.bitvector.passage import Node
from samples import flips
from vectors import small_vectors, textured

SMALL = small_vectors()
each_vector = pytest.mark.parametrize("data", SMALL.values(), ids=SMALL)

READERS = [BitVector.from_bytes, decompress, lambda data: decompress(data, engine="python")]


def stored(length, ones, root):
    writer = BitWriter()
    writer.write(0xB8, 8)
    write_number(writer, length)
    writer.write_balanced(ones, length + 1)
    return sealed((writer.bits() + root + bitarray("1")).tobytes() + bytes(3))


@each_vector
def test_a_flip_a_cut_or_a_byte_more_is_refused(data):
    for damaged in [*flips(data), *(data[:size] for size in range(len(data))), data + b"\0"]:
        for read in READERS:
            with pytest.raises(CorruptDataError):
                read(damaged)


@each_vector
@pytest.mark.parametrize("place", [at_odd_address, at_page_start, at_page_end])
def test_any_address_will_do(data, place, simd):
    vector, twin = BitVector.from_bytes(place(data)), BitVector.from_bytes(data)
    assert MidSet(vector) == MidSet(twin)
    assert not vector or vector.rank(vector._length - 1) == twin.count() - twin[-1]


def test_the_error_names_the_right_reader():
    with pytest.raises(CorruptDataError, match=r"midset\.BitVector"):
        MidSet.from_bytes(SMALL["raw"])
    with pytest.raises(CorruptDataError):
        Collection.from_bytes(SMALL["raw"])
    with pytest.raises(CorruptDataError, match="a set"):
        BitVector.from_bytes(bytes(MidSet([1])))
    for read in READERS:
        with pytest.raises(CorruptDataError, match="upgrade midset"):
            read(resealed(b"\xb9" + SMALL["raw"][1:]))


@each_vector
def test_every_flipped_bit_under_a_matching_checksum(data):
    answers = [check_here(each) for each in dict.fromkeys(map(resealed, flips(data)))]
    assert None in answers
    assert check(data) is not None


@each_vector
def test_a_node_that_is_cut_short_or_goes_on_stays_within_range(data, simd):
    body = data[:-7]
    for changed in (*(body[:size] for size in range(1, len(body), 3)), body + b"\xff" * 9):
        check_here(sealed(changed + bytes(3)), thorough=simd == "none")
    assert check_here(sealed(body + bytes(4))) is check_here(sealed(body + b"\0\1\0")) is None


def test_flipped_bits_in_directories():
    random, data = Random(0), vector_seeds()[-1]
    places = [*range(8, 160, 2), *range(8 * len(data) - 700, 8 * len(data) - 32, 5)]
    refused = 0
    for place in places + random.sample(range(8, 8 * len(data)), 40):
        bits = bitarray(data)
        bits.invert(place)
        refused += check_here(resealed(bits.tobytes()), thorough=place % 7 == 0) is None
    assert refused > len(places) // 2


@pytest.mark.parametrize("seed", range(4))
def test_noise_under_any_header(seed):
    random = Random(seed)
    for _ in range(60):
        length = random.choice([2, 70, 4096, 5000, 2**32, 2**63 - 1])
        ones = random.choice([1, length // 2, length - 1, random.randint(1, min(length - 1, 60))])
        size, bias = random.choice([0, 3, 70, 900, 4096]), random.choice([0, 0.1, 0.5, 0.9, 1])
        root = bitarray([random.random() < 0.5 for _ in range(4)])
        root += bitarray([random.random() < bias for _ in range(size)])
        check(stored(length, ones, root))


@pytest.mark.parametrize("kind", ["00", "01", "100", "1011", "11000000", "11111111"])
@pytest.mark.parametrize("filling", "01")
def test_a_node_of_a_megabit_is_refused(kind, filling):
    data = stored(2**62, 2**40, bitarray(kind + filling * 2**20))
    assert check_here(data, thorough=False) is None


@pytest.mark.parametrize("depth", [64, 65])
def test_the_deepest_path_that_is_allowed(depth):
    """Each split takes one zero off the end."""
    node, bits = Node(2, 1, 2), bitarray("10")
    for _ in range(depth):
        bits = write_head(Node(node.span + 1, 1, node.size), node) + bits
        node = Node(node.span + 1, 1, len(bits))
    assert check(stored(node.span, 1, bits)) == ([(0, 1)] if depth == 64 else None)


def test_the_fuzzer_starts_from_valid_vectors():
    assert all(check_here(data, thorough=False) is not None for data in vector_seeds())


def test_verify_sees_a_buffer_change_and_queries_survive_it():
    buffer = bytearray(bytes(BitVector(textured("quarter", 3000))))
    vector = BitVector.from_bytes(buffer)
    buffer[:] = Random(0).randbytes(len(buffer))
    assert vector.rank_many(range(len(vector))).max() <= vector.count()
    with pytest.raises(CorruptDataError):
        vector.verify()
