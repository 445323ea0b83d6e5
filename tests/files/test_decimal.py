"""The compiled scanner and printer of decimal text agree with int() and str()."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from midset._files.decimal import count_lines, render, render_rows, scan, scan_columns

EDGES = [0, 2**64 - 1, *(10**power + step for power in range(20) for step in (-1, 0))]


@given(st.lists(st.one_of(st.sampled_from(EDGES), st.integers(0, 2**64 - 1))))
def test_render_agrees_with_str(values):
    text = render(np.array(values, np.uint64), ord("\n"))
    assert text.decode() == "".join(f"{value}\n" for value in values)


@given(st.lists(st.sampled_from([*map(str, EDGES), *"09 ,;\t\n\n"])))
def test_scan_agrees_with_int(parts):
    text = "".join(parts) + "\n"
    lines = [list(map(int, re.findall(r"\d+", line))) for line in text.splitlines()]
    numbers = [number for line in lines for number in line]
    scanned = scan(text.encode())
    if max(numbers, default=0) >= 2**64:
        assert scanned is None
    else:
        assert [part.tolist() for part in scanned] == [numbers, list(map(len, lines))]


def test_scan_takes_the_largest_value_and_no_more():
    assert scan(b"000%d\n" % (2**64 - 1))[0].tolist() == [2**64 - 1]
    assert scan(b"%d\n" % 2**64) is None


@pytest.mark.parametrize("place", range(10))
def test_scan_gives_up_at_any_other_character(place):
    for byte in set(range(256)) - set(b"0123456789 ,;\t\n"):
        assert scan(b"1234567890"[:place] + bytes([byte]) + b"123456789\n") is None


def test_scan_needs_a_last_newline():
    with pytest.raises(ValueError, match="newline"):
        scan(b"12")


@pytest.mark.parametrize("text", [b"", b"\n" * 1000, b"12\n" * 1000 + b"3"], ids=len)
def test_count_lines(text):
    assert count_lines(text) == text.count(b"\n")


cells = st.sampled_from(
    ["0", "7", " 12 ", "123456789012", str(2**64 - 1)] * 4 + ["07", "", "x", "-1", str(2**64)]
)


@given(
    st.lists(st.lists(cells, min_size=2, max_size=3), max_size=3),
    st.sampled_from(", \t"),
    st.sampled_from([0, 3]),
)
def test_scan_columns_agrees_with_split_or_gives_up(rows, delimiter, width):
    lines = [delimiter.join(row) for row in rows]
    rows = [line.split(delimiter.strip(" ") or None) for line in lines if line.strip(" ")]
    scanned = scan_columns("\n".join([*lines, ""]).encode() or b"\n", ord(delimiter), width, 1, 0)
    is_plain = all(
        len(row) >= 2
        and width in (0, len(row))
        and row[1] != "07"
        and all(cell.strip().isdecimal() and int(cell) < 2**64 for cell in row[:2])
        for row in rows
    )
    expected = [[int(row[at]) for row in rows] for at in (1, 0)] if is_plain else None
    assert (scanned and [part.tolist() for part in scanned]) == expected


@given(st.lists(st.lists(st.sampled_from(EDGES))))
def test_render_rows_agrees_with_join(rows):
    values = np.array([value for row in rows for value in row], np.uint64)
    text = render_rows(np.cumsum([0, *map(len, rows)]), values, b"," * len(values))
    assert text.decode() == "".join(",".join(map(str, row)) + "\n" for row in rows)
