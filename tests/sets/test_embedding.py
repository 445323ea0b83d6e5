"""Sets in the caller's own bit stream."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import midset
from midset import BitReader, BitWriter, read_set, set_length, write_set
from midset._coder.record import expand, read_members
from midset._format.constants import EMBEDDED_SHIFT
from midset._format.frame import Frame
from strategies import sets, shaped, universes


@given(st.lists(st.tuples(st.integers(0, 13), sets), max_size=4), st.data())
def test_sets_between_other_fields(fields, data):
    writer, written = BitWriter(), []
    for width, members in fields:
        universe = data.draw(universes(members).filter(lambda each: each is not None))
        writer.write(2**width - 1, width)
        start = writer.position
        assert write_set(writer, members + members[:1], universe) == len(members)
        assert writer.position - start == set_length(members, universe)
        written.append((width, members, universe))
    reader, twin = BitReader(writer.bits()), BitReader(writer.bits())
    for width, members, universe in written:
        assert reader.read(width) == twin.read(width) == 2**width - 1
        assert read_set(reader, len(members), universe).tolist() == members
        frame = Frame(1, universe - 1, True, EMBEDDED_SHIFT)
        assert expand(read_members(twin, len(members), frame), 1).tolist() == members
    assert reader.position == twin.position == writer.position


def test_a_set_that_its_count_determines_takes_no_bits():
    assert set_length([], 100) == set_length(range(100), 100) == set_length([], 0) == 0
    assert read_set(BitReader(b""), 3, 3).tolist() == [0, 1, 2]


def test_a_failed_call_moves_nothing():
    writer, members = BitWriter(), shaped("uniform", 2000)
    with pytest.raises(ValueError, match="outside the universe"):
        write_set(writer, members, 5)
    assert writer.position == 0
    write_set(writer, members, 10**6)
    reader = BitReader(writer.bits()[:-1])
    with pytest.raises(midset.CorruptDataError):
        read_set(reader, 2000, 10**6)
    with pytest.raises(ValueError, match="count is 11"):
        read_set(reader, 11, 10)
    with pytest.raises(midset.LimitError):
        read_set(reader, 2**40, 2**40)
    assert reader.position == 0
