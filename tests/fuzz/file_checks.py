"""Any bytes, read by the command as a file of some format, give sound output or one clear error."""

import re
from importlib.util import find_spec
from unittest.mock import patch

from command_line import run
from midset import Collection
from midset._files.native import load

MARK = b"F"  # starts such an input to the fuzzer. The next byte picks the options

_BANNER = b"%%MatrixMarket matrix "
_NEEDS = {"--from mtx": "scipy"}

# The options of each way to read, and sound files for it.
_EVERY_WAY = {
    "": [
        b"# ids\n3\n1\n\n20\n",
        b"[1, 2, 30]",
        "7\r\n8\r\n".encode("utf-16"),
        b'{"key": 1, "members": []}\n',
    ],
    "--from list": [b"1, 2; 3\n4 5\n"],
    "--from lines": [b"1 2 3\n\n4 18446744073709551615\n"],
    "--from jsonl": [
        b"[1, 2]\n[]\n",
        b'{"key": "\\u00e9", "members": [1, 2]}\n',
        b'{"key": -1, "members": [1]}\n{"key": 5, "members": []}',
    ],
    "--from ranges": [b"1-5\n9\n20-18000\n"],
    "--from range-lines": [b"1-5,9\n\n0-3\n"],
    "--from edges": [b"# from to\n0 1\n2 0\n2 1\n", b"source,target\n1,2\n3,1\n"],
    "--from edges --undirected --reorder": [b"0\t1\n1\t2\n4\t0\n"],
    "--column id": [b'name,id\n"a, ""b""\nc",5\nd,7\n', b"id;x\n1;2,5\n3;4\n"],
    "--column 2 --by 1": [b"tag,id\nred,1\n\xc3\xa9,2\nred,3\n", b"-1\t5\n2\t6\n"],
    "--column 1 --thousands comma --scientific": [b'n\n"1,000"\n1.5E+3\n'],
    "--from edges --counts-column 3": [b'% sym\n0 1 2\n1 0 3 {"a": 1}\n'],
    "--by 1 --column 2 --counts --delimiter :: --no-quotes": [b'"a::1\nb::2\nb::2\n'],
    "--counts": [b'{"members": [1, 2], "counts": [3, 0]}\n', b"1\n1\n"],
    "--from mtx": [
        _BANNER + b"coordinate pattern general\n% a\n2 3 2\n1 1\n2 3\n",
        _BANNER + b"coordinate real symmetric\n2 2 2\n1 1 0.5\n2 1 0\n",
        _BANNER + b"array integer general\n2 2\n1\n0\n0\n4\n",
    ],
}
WAYS = {way: files for way, files in _EVERY_WAY.items() if find_spec(_NEEDS.get(way, "midset"))}


def file_seeds():
    ways = enumerate(WAYS.values())
    return [MARK + bytes([number]) + data for number, files in ways for data in files]


def check_marked(data):
    return check_file(list(WAYS)[int.from_bytes(data[1:2], "big") % len(WAYS)], data[2:])


def check_file(way, data):
    """Returns the stored bytes, or None."""
    # A graph or a matrix may ask for millions of empty sets, which is sound but slow.
    if _BANNER[:5].lower() in data.lower() and re.search(rb"\d{5}", data):
        return None
    with patch("midset._collection.pairs.grouping._NODES_ALWAYS_ALLOWED", 1000):
        status, out, err = run(f"compress --quiet {way}", stdin=data)
    if status:
        assert status in (1, 2)
        assert re.fullmatch(r"midset: .{10,500}\n", err), err
        assert "out of memory" not in err
        assert not out
        return None
    assert not err
    stored = load(out)
    if isinstance(stored, Collection):
        stored.verify()
    else:
        stored._verify()
    return out
