"""A damaged file of another tool's format gives sound output or one clear error."""

from random import Random

import pytest

from command_line import capped
from fuzz.file_checks import WAYS, check_file

# What means something to some reader.
TOKENS = [
    *(bytes([byte]) for byte in b"\0\xff\r\n\t ,;-.\"'\\#%[]{}:e0"),
    *(b"-1", b"1e999", b"null", b"\xef\xbb\xbf", b"\\ud800", b"9" * 19, b"9" * 5000, b"[" * 5000),
]


def changed(random, data):
    at = random.randrange(len(data) + 1)
    return data[:at] + random.choice([b"", *TOKENS]) + data[at + random.choice([0, 1, 1, 99]) :]


@pytest.mark.parametrize("way", WAYS)
def test_whole_files_are_read(way):
    assert all(check_file(way, data) for data in WAYS[way])


@pytest.mark.parametrize("way", WAYS)
def test_changed_files(way):
    random = Random(way)
    results = [check_file(way, changed(random, random.choice(WAYS[way]))) for _ in range(30)]
    assert None in results
    assert any(results)


_PATTERN = b"%%MatrixMarket matrix coordinate pattern general\n"

# Inputs on which a reader once failed, and which it must refuse.
FINDINGS = {
    "a zero byte in a matrix": ("--from mtx", _PATTERN + b"2 3 2\n1 1\0\n2 3\n"),
    "a fraction for a column": ("--from mtx", _PATTERN + b"2 3 1\n1 1.9\n"),
    "a long banner": ("--from mtx", _PATTERN[:-1] + b"x" * 5000 + b"\n1 1 0\n"),
    "edges that are all one cell": ("--from edges", b'"\t1\n1\t2\n4\t0\n'),
}


@pytest.mark.parametrize(("way", "data"), FINDINGS.values(), ids=FINDINGS)
def test_a_finding_is_refused(way, data):
    assert check_file(way, data) is None


@pytest.mark.parametrize(
    ("format", "text", "message"),
    [
        ("edges", f"0 {2**24}", "largest id"),
        ("edges", f"{2**64 - 1} 0", "largest id"),
        ("ranges", f"0-{2**63}", "members"),
        ("mtx", f"{_PATTERN.decode()}{10**11} 3 1\n1 1", ""),
        ("mtx", f"{_PATTERN.decode()}3 3 {10**11}\n1 1", ""),
    ],
)
def test_a_short_text_that_asks_for_too_much(format, text, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "input").write_text(text + "\n")
    status, out, err = capped(f"compress -c --from {format} input", DATA=2**28, seconds=5)
    assert (status, out) == (1, b"")
    assert message in err
    assert "out of memory" not in err
