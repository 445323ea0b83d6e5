"""Inputs read the same whether they are plain, gzip or xz."""

import gzip
import io
import lzma
import random

import pytest

from midset._files.source import Source, open_source
from midset._files.wrappers import PIECE

PACKERS = {
    "gzip": lambda data: gzip.compress(data, 1),
    "xz": lambda data: lzma.compress(data, preset=0),
}
packers = pytest.mark.parametrize("pack", PACKERS.values(), ids=PACKERS)
NOISE = random.Random(0).randbytes(PIECE + 1000)


def contents(data):
    return bytes(Source(io.BytesIO(data)).read_all())


@pytest.mark.parametrize("pack", [bytes, *PACKERS.values()], ids=["plain", *PACKERS])
@pytest.mark.parametrize(
    "data", [b"", b"1", bytes(PIECE), NOISE + bytes(3 * PIECE)], ids=lambda data: len(data)
)
def test_reads_of_any_size_give_the_contents(pack, data):
    source = Source(io.BytesIO(pack(data)))
    assert source.head[:PIECE] == data[:PIECE]
    parts = [source.read(size) for size in (0, 3, PIECE - 3, 1, 2 * PIECE)]
    assert b"".join([*parts, *source.pieces()]) == data
    assert not source.read(1)


@packers
def test_streams_may_follow_one_another_with_padding(pack):
    assert contents(pack(b"1\n") + pack(b"") + bytes(8) + pack(b"2\n") + bytes(4)) == b"1\n2\n"


@packers
def test_every_cut_is_an_error(pack):
    first = pack(b"1\n2\n")
    data = first + pack(b"3\n")
    for size in set(range(6, len(data))) - {len(first)}:
        with pytest.raises(ValueError, match="cut short"):
            contents(data[:size])


@packers
def test_damage_is_an_error_in_any_stream(pack):
    good = pack(b"1\n2\n")
    for data in good[:-6] + b"??????", good + b"?" + good[1:]:
        with pytest.raises(ValueError, match="damaged"):
            contents(data)


def test_a_long_read_of_a_file_is_mapped_and_reading_goes_on_after_it(tmp_path):
    long = NOISE * 17
    path = tmp_path / "file"
    path.write_bytes(b"head" + long + b"tail")
    with open_source(path) as source:
        assert source.read(4) == b"head"
        middle = source.read(len(long))
        assert source.read_all() == b"tail"
    assert middle.readonly
    assert bytes(middle) == long
