"""Inputs read the same whether they are plain or in a wrapper such as gzip."""

import bz2
import gzip
import io
import lzma
import random

import pytest

from midset._files.expanders import PIECE
from midset._files.stream import Stream, open_stream

PACKERS = {
    "gzip": lambda data: gzip.compress(data, 1),
    "xz": lambda data: lzma.compress(data, preset=0),
    "bzip2": lambda data: bz2.compress(data, 1),
    "zstd": lambda data: (
        pytest.importorskip("zstandard").ZstdCompressor(write_checksum=True).compress(data)
    ),
}
packers = pytest.mark.parametrize("pack", PACKERS.values(), ids=PACKERS)
NOISE = random.Random(0).randbytes(PIECE + 1000)


def contents(data):
    return bytes(Stream(io.BytesIO(data)).read_all())


@pytest.mark.parametrize("pack", [bytes, *PACKERS.values()], ids=["plain", *PACKERS])
@pytest.mark.parametrize(
    "data", [b"", b"1", bytes(PIECE), NOISE + bytes(3 * PIECE)], ids=lambda data: len(data)
)
def test_reads_of_any_size_give_the_contents(pack, data):
    stream = Stream(io.BytesIO(pack(data)))
    assert stream.head[:PIECE] == data[:PIECE]
    parts = [stream.read(size) for size in (0, 3, PIECE - 3, 1, 2 * PIECE)]
    assert b"".join([*parts, *stream.pieces()]) == data
    assert not stream.read(1)


@packers
def test_streams_may_follow_one_another_with_padding(pack):
    assert contents(pack(b"1\n") + pack(b"") + bytes(8) + pack(b"2\n") + bytes(4)) == b"1\n2\n"


@packers
def test_every_cut_is_an_error(pack):
    first = pack(b"1\n2\n")
    data = first + pack(b"3\n")
    for size in set(range(10, len(data))) - {len(first)}:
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
    with open_stream(path) as stream:
        assert stream.read(4) == b"head"
        middle = stream.read(len(long))
        assert stream.read_all() == b"tail"
    assert middle.readonly
    assert bytes(middle) == long
