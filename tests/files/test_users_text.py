"""Keys and names stay text on a terminal and in a spreadsheet, and keep their bytes elsewhere."""

import gzip
import io
import json
import re
import sys
import tracemalloc
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from command_line import (
    failure,
    in_empty_folder,  # noqa: F401
    keyed,
    output,
    run,
    stored_sets,
)
from midset._cli import main

HOSTILE = "a\x1b[2J\x07\x7f\x9b\u202eb"
CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202e]")


class Terminal(io.BytesIO):
    def isatty(self):
        return True


def on_terminal(monkeypatch, *arguments):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(screen := Terminal(), "utf-8"))
    assert main([*arguments, "-q"] if arguments[0] != "verify" else arguments) == 0
    return screen.getvalue().decode()


@pytest.mark.parametrize(
    "line",
    ["decompress -c --to edges", "decompress -c --to jsonl", "info", "info --json", "verify"],
)
def test_no_control_character_reaches_a_terminal(monkeypatch, line):
    name = "x\x7f\x9b.midset"
    Path(name).write_bytes(stored_sets({HOSTILE: [1], HOSTILE + "long": range(9000)}))
    shown = on_terminal(monkeypatch, *line.split(), name)
    assert "9b" in shown
    assert not CONTROL.search(shown)
    if "jsonl" in line:
        assert json.loads(shown.splitlines()[0])["key"] == HOSTILE


def test_a_pipe_gets_the_exact_bytes():
    stored = stored_sets({HOSTILE[:-2]: [1], "=1+1": [2]})
    expected = f'"=1+1"\t2\n"{HOSTILE[:-2]}"\t1\n'.encode()
    assert run("decompress --to edges", stdin=stored) == (0, expected, "")
    output("decompress --to edges -o x.txt", stdin=stored)
    assert Path("x.txt").read_bytes() == expected


def test_errors_and_notes_are_escaped():
    messages = [
        failure("compress", HOSTILE + "\n"),
        failure("compress", f"--{HOSTILE}", status=2),
        failure("compress --column x", stdin=f"{HOSTILE},b\n1,2\n".encode()),
        failure("compress", stdin=b'{"key":["\\u001b"],"members":[]}'),
        run("compress", stdin=f"{HOSTILE}\n5\n".encode()).err,
    ]
    assert all("\\x1b" in each and not CONTROL.search(each) for each in messages), messages


@pytest.mark.parametrize(("name", "mark"), [("x.csv", ","), ("x.tsv", "\t"), ("X.CSV.gz", ",")])
def test_a_key_is_no_formula_in_a_spreadsheet(name, mark):
    stored = stored_sets({key: [1] for key in ["+1", "-a", "=1+1", "@a", "a=b"]})
    assert "put a ' before" in run(f"decompress --to edges -o {name}", stdin=stored).err
    data = Path(name).read_bytes()
    lines = (gzip.decompress(data) if name.endswith("gz") else data).decode().splitlines()
    assert lines == [f'"{key}"{mark}1' for key in ["'+1", "'-a", "'=1+1", "'@a", "a=b"]]


def test_numbers_in_a_spreadsheet_stay_as_they_are():
    assert not run("decompress --to edges -o x.csv", stdin=stored_sets({-5: [1, 234]})).err
    assert Path("x.csv").read_bytes() == b"-5,1\n-5,234\n"
    output("decompress --to edges -f -o x.csv", stdin=stored_sets([[], [234]]))
    assert Path("x.csv").read_bytes() == b"1,234\n"
    assert keyed(output("compress x.csv -c --from edges --by 1")) == {1: [234]}


@pytest.mark.parametrize(
    "sets",
    [{"": [1]}, {"7": [1]}, {"a\rb": [1], "a\nb": [2]}, {"a\u200b": [1]}, {"NULL": [1]}, {"a": []}],
)
def test_keys_that_edges_cannot_keep_are_noted(sets):
    assert "--to jsonl" in run("decompress --to edges", stdin=stored_sets(sets)).err


@given(st.sets(st.text('a07-"#% ,;\t\n\r\ufeff\x1f=[]', max_size=3), min_size=1, max_size=4))
def test_keys_come_back_from_edges_or_get_a_note(keys):
    sets = {key: [at] for at, key in enumerate(keys)}
    result = run("decompress --to edges", stdin=stored_sets(sets))
    if "jsonl" not in result.err:
        assert keyed(output("compress --from edges --by 1", stdin=result.out)) == sets


def test_a_long_key_is_not_held_once_for_each_member():
    class Sink(io.RawIOBase):
        size = 0

        def writable(self):
            return True

        def write(self, data):
            self.size += len(data)
            return len(data)

    Path("x.midset").write_bytes(stored_sets({"k" * 2000: range(100_000, 200_000)}))
    tracemalloc.start()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "stdout", io.TextIOWrapper(sink := Sink()))
        main(["decompress", "x.midset", "-c", "--to", "edges"])
        peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert sink.size == 100_000 * 2008
    assert peak < sink.size / 4
