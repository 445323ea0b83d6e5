"""BitWriter and BitReader, with the unary, balanced and Golomb codes."""

import array
import mmap

import numpy as np
import pytest
from bitarray import bitarray, frozenbitarray
from hypothesis import given
from hypothesis import strategies as st

from midset import BitReader, BitWriter, CorruptDataError, LimitError

TOP = 2**64 - 1


def binary(value, width):
    return format(value, f"0{width}b") if width else ""


def balanced(value, count):
    height = (count - 1).bit_length()
    shorter = 2**height - count
    return binary(value, height - 1) if value < shorter else binary(value + shorter, height)


@st.composite
def fields(draw):
    """A method's suffix, a value, the method's other arguments, and the bits by definition."""
    width = draw(st.integers(0, 64))
    size = draw(st.integers(2**width // 2 + 1, 2**width))
    place, bunch = draw(st.integers(0, size - 1)), draw(st.integers(0, 150))
    options = [
        ("", place, (width,), binary(place, width)),
        ("_unary", bunch, (), "1" * bunch + "0"),
        ("_balanced", place, (size,), balanced(place, size)),
    ]
    if size <= TOP:
        bunch = min(bunch, (TOP - place) // size)
        golomb = "1" * bunch + "0" + balanced(place, size)
        options.append(("_golomb", bunch * size + place, (size,), golomb))
    return draw(st.sampled_from(options))


@given(st.lists(fields()))
def test_writes_the_defined_bits(stream):
    writer = BitWriter()
    for suffix, value, arguments, bits in stream:
        assert getattr(writer, "write" + suffix)(value, *arguments) == len(bits)
    expected = "".join(bits for *_, bits in stream)
    assert writer.bits().to01() == expected
    assert writer.position == len(expected)


@given(st.lists(fields()), st.integers(0, 70), st.sampled_from(["big", "little"]))
def test_reads_the_defined_bits_from_any_offset(stream, start, endian):
    text = "1" * start + "".join(bits for *_, bits in stream)
    reader = BitReader(bitarray(text, endian=endian), start)
    for suffix, value, arguments, _ in stream:
        assert getattr(reader, "read" + suffix)(*arguments) == value
    assert reader.position == len(text)


@given(fields(), st.sampled_from("01"))
def test_every_cut_codeword_is_an_error_that_moves_nothing(field, padding):
    suffix, _, arguments, bits = field
    for cut in range(len(bits)):
        data = bitarray("101" + bits[:cut] + padding * 8)
        del data[-8:]  # the spare bits of the last byte keep the padding
        reader = BitReader(data, 3)
        with pytest.raises(CorruptDataError, match=f"ends at bit {3 + cut}"):
            getattr(reader, "read" + suffix)(*arguments)
        assert reader.position == 3


@pytest.mark.parametrize(
    ("method", "argument", "codewords"),
    [
        ("write_balanced", 1, [""]),
        ("write_balanced", 5, ["00", "01", "10", "110", "111"]),
        ("write_golomb", 3, ["00", "010", "011", "100", "1010", "1011", "1100"]),
    ],
)
def test_literal_codewords(method, argument, codewords):
    for value, codeword in enumerate(codewords):
        writer = BitWriter()
        getattr(writer, method)(value, argument)
        assert writer.bits().to01() == codeword


def test_a_balanced_code_can_fill_the_word():
    writer = BitWriter()
    assert writer.write_balanced(TOP, 2**64) == 64
    assert BitReader(writer.bits()).read_balanced(2**64) == TOP


def mapped(data):
    memory = mmap.mmap(-1, len(data))
    memory.write(data)
    return memory


@pytest.mark.parametrize(
    "wrap",
    [
        bytes,
        bytearray,
        mapped,
        lambda data: memoryview(b"x" + data)[1:],
        lambda data: array.array("H", data),
        lambda data: np.frombuffer(data[::-1], np.uint8)[::-1],
        lambda data: np.frombuffer(data, np.uint8).reshape(2, 2),
        lambda data: frozenbitarray(buffer=data),
    ],
)
def test_reads_any_buffer(wrap):
    reader = BitReader(wrap(b"\x12\x34\x56\x78"), start=4)
    assert reader.read(28) == 0x2345678
    with pytest.raises(CorruptDataError):
        reader.read(1)


def test_a_buffer_cannot_shrink_under_its_reader():
    data = bytearray(b"ab")
    reader = BitReader(data)
    with pytest.raises(BufferError):
        data.clear()
    del reader
    data.clear()


def test_position_moves_within_the_data_only():
    reader = BitReader(bitarray("00101"))
    reader.position = 5
    reader.position = 2
    for outside in (-1, 6):
        with pytest.raises(ValueError, match=f"position must be from 0 to 5, not {outside}"):
            reader.position = outside
    assert reader.read(3) == 5


def test_bits_are_a_copy_and_writing_goes_on():
    writer = BitWriter()
    writer.write(np.uint8(5), np.int64(3))
    writer.bits().setall(0)
    writer.write_unary(100_000)
    assert writer.bits() == bitarray("101" + "1" * 100_000 + "0")


@pytest.mark.parametrize(
    ("method", "arguments", "error", "message"),
    [
        ("write", (8, 3), ValueError, "value must be from 0 to 7, not 8"),
        ("write", (-1, 3), ValueError, "not -1"),
        ("write", (0, 65), ValueError, "width"),
        ("write", (1.0, 3), TypeError, "value must be an integer, not 1.0"),
        ("write_balanced", (5, 5), ValueError, "from 0 to 4"),
        ("write_balanced", (0, 0), ValueError, "count"),
        ("write_balanced", (0, 2**64 + 1), ValueError, "count"),
        ("write_golomb", (1, 0), ValueError, "m must"),
        ("write_golomb", (2**64, 2**60), ValueError, "value"),
        ("write_golomb", (2**60, 3), LimitError, "limit"),
        ("write_unary", (2**32,), LimitError, "limit"),
        ("write_unary", (TOP,), LimitError, "limit"),
    ],
)
def test_a_refused_write_adds_nothing(method, arguments, error, message):
    writer = BitWriter()
    with pytest.raises(error, match=message):
        getattr(writer, method)(*arguments)
    assert writer.position == 0


def test_a_reader_refuses_what_is_not_bits():
    with pytest.raises(TypeError, match="bytes-like object, not str"):
        BitReader("0101")
    with pytest.raises(ValueError, match="start must be from 0 to 8, not 9"):
        BitReader(b"x", 9)


def test_a_golomb_value_past_the_word_is_corrupt():
    reader = BitReader(bitarray("110" + "0" * 63))
    with pytest.raises(CorruptDataError, match=r"2\*\*64"):
        reader.read_golomb(2**63)
    assert reader.position == 0
