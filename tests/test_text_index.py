"""The compressed suffix array in examples/, against `bytes.find` and slicing."""

import argparse
import inspect

from hypothesis import given
from hypothesis import strategies as st

from examples import text_index
from examples.text_index import TextIndex

repetitive = st.lists(st.sampled_from(b"\x00ab\xff"), max_size=300).map(bytes)
texts = st.binary(max_size=60) | repetitive | st.integers(0, 300).map(bytes)
places = st.integers(-310, 310)


def occurrences(text, pattern):
    found = [text.find(pattern)]
    while found[-1] >= 0:
        found.append(text.find(pattern, found[-1] + 1))
    return found[:-1]


@given(texts, st.sampled_from([1, 3, 16]), places, places)
def test_it_agrees_with_the_text(text, stride, start, stop):
    index = TextIndex(text, stride)
    assert index.extract() == text
    assert index.extract(start, stop) == text[start:stop]
    for pattern in (b"", b"ab", b"\x00", text[start:stop], text[-2:] + text[:1], text + b"a"):
        expected = occurrences(text, pattern)
        assert (index.count(pattern), index.locate(pattern)) == (len(expected), expected)


def test_the_program_on_source_code(tmp_path, capsys):
    text = inspect.getsource(argparse).encode()
    (tmp_path / "text").write_bytes(text)
    text_index.main(str(tmp_path / "text"), "def add_")
    *sizes, found = capsys.readouterr().out.splitlines()
    size = {line.split()[0]: int(line.split()[1].replace(",", "")) for line in sizes}
    assert size["gzip"] < size["index"] < 0.6 * size["text"] == 0.6 * len(text)
    expected = occurrences(text, b"def add_")
    assert found == f"'def add_' occurs {len(expected)} times; the first are at {expected[:5]}"
