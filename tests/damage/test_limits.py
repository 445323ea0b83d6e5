"""A few bytes that claim a huge size are refused at once, in little memory."""

import sys
from functools import partial
from itertools import product

import pytest

from caps import assert_capped
from format1 import file_of
from fuzz.forging import sealed
from fuzz.seeds import collection
from midset import BitReader, BitWriter, CorruptDataError, LimitError, compress
from midset._codec.fields import read_number, write_number
from midset._coder import stored as reference
from midset._coder.choice import write_choice
from midset._coder.record import encode_record
from midset._format.constants import FAMILY, MAX_BLOCKS, MAX_MEMBERS, MAX_STEPS, VERSION
from midset._format.frame import Frame
from platforms import needs_caps
from strategies import TOP


def claim(steps, layout):
    """The start of a record in a universe of 2**64, whose first column has this many steps."""
    writer, count = BitWriter(), steps - 1 if layout == "plain" else MAX_MEMBERS
    write_number(writer, count)
    writer.write(layout == "runs", 1)
    if layout == "runs":
        writer.write_balanced(steps - 1, count + 1)
    write_choice(writer, 0, steps, None)
    return writer.bits()


def alone(record, frame):
    writer = BitWriter()
    writer.write(FAMILY + VERSION, 8)
    reference.write_frame(writer, frame)
    return sealed((writer.bits() + record).tobytes())


def sequence_of(runs):
    return reference.encode(runs, Frame(0, TOP - 1, False, 7), None)


def in_collection(record, frame, members, sets=1, payload_size=None):
    """A collection whose last set is `record`. Any sets before it take no bits."""
    payload, index = record.tobytes(), sequence_of([(0, sets), (len(record), 1)])
    size = len(payload) if payload_size is None else payload_size
    return file_of(payload, index, frame, True, members, size)


def frame(slope=1, shift=7):
    return Frame(slope, TOP - 1, True, shift)


ENGINES = ["compiled", "python"]


# At a limit itself, what is wrong is only that the bits are not there.
@pytest.mark.parametrize(
    ("steps", "shift", "layout", "error"),
    [
        (2**60, 1, "plain", LimitError),
        (2**60, 12, "runs", LimitError),
        (MAX_STEPS + 1, 12, "plain", LimitError),
        (MAX_STEPS, 12, "plain", CorruptDataError),
        (2 * MAX_BLOCKS + 1, 1, "runs", LimitError),
        (2 * MAX_BLOCKS, 1, "runs", CorruptDataError),
    ],
)
def test_a_claim_of_many_values_or_blocks(steps, shift, layout, error):
    record = claim(steps, layout)
    data = {slope: alone(record, frame(slope, shift)) for slope in (0, 1)}
    members = read_number(BitReader(record))
    data["collection"] = in_collection(record, frame(1, shift), members)
    data["understated"] = in_collection(record, frame(1, shift), members=1)
    expected = {
        "MidSequence.from_bytes(data[0])": error,
        "MidSet.from_bytes(data[1])": error,
        "load(data['collection'])[0]": error,
        "load(data['collection']).verify()": error,
        "load(data['collection']).to_csr()": LimitError,
        "load(data['understated'])[0]": error,
        "load(data['understated']).verify()": CorruptDataError,
        "load(data['understated']).to_csr()": CorruptDataError,
        "load(data['understated']).to_csr(engine='python')": CorruptDataError,
    }
    for slope, engine in product((0, 1), ENGINES):
        expected[f"decompress(data[{slope}], engine={engine!r})"] = LimitError
        expected[f"decompress(data[{slope}], None, 2**63, {engine!r})"] = error
    assert_capped(expected, data)


@pytest.mark.parametrize("count", [2**30 + 1, 2**60])
def test_a_long_run_answers_queries_and_is_not_expanded(count):
    run = range(5, 5 + count)
    data = {"set": compress(run), "sequence": sequence_of([(5, count)]), "all": collection([run])}
    expected = {"load(data['all'])[0]._count": count, "load(data['all']).verify()": None}
    for engine in ENGINES:
        expected[f"load(data['all']).to_csr(engine={engine!r})"] = LimitError
        for kind in ("set", "sequence"):
            expected[f"decompress(data[{kind!r}], engine={engine!r})"] = LimitError
    for kind, last in (("set", run[-1]), ("sequence", 5)):
        opened = f"load(data[{kind!r}])"
        expected |= {
            f"{opened}.to_numpy()": LimitError,
            f"{opened}.rank_many({opened})": LimitError,
            f"{opened}[-1]": last,
            f"{opened}.rank(2**63)": count,
            f"{opened}[1:]._count": count - 1,
        }
    assert_capped(expected | {"(load(data['set']) - MidSet([9]))._count": count - 1}, data)


def test_algebra_on_a_small_file_of_many_runs():
    evens = 2**21 + 5  # held in memory, their runs would pass the cap
    union = f"MidSet([1, 3, {2 * evens}]) | load(data)"
    data = compress(range(0, 2 * evens, 2), block=4096)
    assert_capped({f"len({union})": evens + 3}, data, seconds=60)


def test_a_catalogue_or_index_that_claims_too_much():
    forge = partial(in_collection, encode_record([(3, 1)], frame(), None), frame())
    data = {
        "honest": forge(members=1),
        "members": forge(members=2**60),
        "sets": forge(members=1, sets=2**60),
        "bytes": forge(members=1, payload_size=2**60),
    }
    expected = {
        "load(data['honest'])[0][0]": 3,
        "load(data['members']).to_csr()": LimitError,
        "load(data['members']).to_csr(engine='python')": LimitError,
        "load(data['members']).verify()": CorruptDataError,
        "load(data['sets'])": CorruptDataError if sys.maxsize > 2**60 else OverflowError,
        "load(data['bytes'])": CorruptDataError,
    }
    assert_capped(expected, data)


def test_an_embedded_set_with_a_huge_count():
    assert_capped(
        {
            "read_set(BitReader(bytes(9)), 2**60, 2**64)": LimitError,
            "read_set(BitReader(bytes(9)), 2**60, 2**64, max_count=2**60)": LimitError,
            "read_set(BitReader(bytes(9)), 2**30, 2**64)": CorruptDataError,
        }
    )


def test_a_set_past_the_limits_is_not_written():
    assert_capped(
        {
            "compress(range(2**63))": LimitError,
            f"compress(range(0, 3 * {MAX_STEPS + 2}, 3))": LimitError,
            f"MidSet(range(0, 3 * {2 * MAX_BLOCKS + 2}, 3), block=2)": LimitError,
            "MidSet(range(2**63 - 1)) | MidSet([2**63])": LimitError,
            "MidSet([2**60]).to_bitarray()": LimitError,
        }
    )


def test_a_huge_codeword():
    assert_capped(
        {
            "BitWriter().write_unary(2**32)": LimitError,
            "BitWriter().write_golomb(2**60, 3)": LimitError,
            "FiniteCode(1).write(BitWriter(), 2**60, 2**61)": LimitError,
            "FiniteCode(1).codeword(2**60, 2**61)": LimitError,
            "FiniteCode(1).write_many(BitWriter(), [2**60], [2**61])": LimitError,
            "BitReader(data).read_unary()": CorruptDataError,
            "FiniteCode(1).read(BitReader(data), 2**61)": CorruptDataError,
        },
        b"\xff" * 100_000,
    )


@needs_caps
def test_the_caps_bite():
    assert_capped({"len(bytearray(2**27))": MemoryError})
