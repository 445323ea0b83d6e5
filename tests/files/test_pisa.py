"""Reading the binary collections of PISA and ds2i."""

import io

import numpy as np
import pytest

from midset._files import docs
from midset._files.stream import Stream


def words(*values):
    return np.array(values, "<u4").tobytes()


def read(data):
    universe, lists = docs.read(Stream(io.BytesIO(data)))
    return universe, [ids.tolist() for ids in lists]


def test_empty_lists_keep_their_place():
    assert read(words(1, 10, 0, 2, 3, 9, 0, 1, 0, 0)) == (10, [[], [3, 9], [], [0], []])
    assert read(words(1, 10)) == (10, [])


@pytest.mark.parametrize("missing", range(1, 12))
def test_a_file_cut_short_names_the_list(missing):
    with pytest.raises(ValueError, match="list 1 is cut short"):
        read(words(1, 10, 1, 5, 2, 3, 9)[:-missing])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (words(1, 10, 0, 3, 1, 7, 4), "list 1 is not sorted: 4 follows 7, at position 2"),
        (words(1, 10, 2, 4, 4), "list 0 is not sorted: 4 follows 4"),
        (words(1, 10, 0, 0, 1, 10), "list 2 holds 10, outside the universe of 10"),
        (words(1, 10, 11), "list 0 claims 11 ids"),
        (words(1, 2**32 - 1, 2**32 - 1, 5), "list 0 is cut short, after 1 of 4294967295 ids"),
        (words(2, 10, 10), "not a .docs file"),
        (b"", "not a .docs file"),
    ],
)
def test_a_broken_file_is_explained(data, message):
    with pytest.raises(ValueError, match=message):
        read(data)


def test_order_is_checked_across_the_parts_of_a_long_list():
    ids = np.arange(2**20 + 5, dtype="<u4")
    ids[2**20] -= 1
    with pytest.raises(ValueError, match=f"at position {2**20}"):
        read(words(1, 2**21, len(ids)) + ids.tobytes())
