"""The example answers as a list does."""

import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from examples import wavelet_matrix


@given(st.lists(st.integers(0, 9) | st.sampled_from([255, 2**64 - 1]), max_size=60))
def test_against_a_list(values):
    matrix = wavelet_matrix.WaveletMatrix(values)
    assert [matrix.access(i) for i in range(len(values))] == values
    for value in {*values, 3, 16, 2**64}:
        places = [i for i, each in enumerate(values) if each == value]
        assert [matrix.select(value, j) for j in range(len(places))] == places
        for stop in range(0, len(values) + 1, 3):
            assert matrix.rank(value, stop) == values[:stop].count(value)
        with pytest.raises(IndexError):
            matrix.select(value, len(places))
    with pytest.raises(IndexError):
        matrix.access(len(values))


def test_the_program(tmp_path):
    (tmp_path / "text").write_bytes(b"a line\n" * 3000)
    command = [sys.executable, wavelet_matrix.__file__, tmp_path / "text"]
    output = subprocess.check_output(command, text=True)
    assert "with 3,000 lines" in output
    assert f"ends at byte {7 * 1500 + 6:,}" in output
