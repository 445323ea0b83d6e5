"""What the command does for Windows, with that system's behaviour put on wherever the tests run."""

import errno
import io
import mmap
import os
import sys
from pathlib import Path

import numpy as np

from command_line import (
    failure,
    in_empty_folder,  # noqa: F401
    output,
    values_of,
)
from midset._cli import main
from midset._files.text import keys


def test_wildcards_are_expanded(monkeypatch):
    monkeypatch.setattr("midset._cli.arguments._SHELL_LEAVES_WILDCARDS", True)
    for name, text in ("b[1].txt", "2"), ("a.txt", "1"), ("c.csv", "3"):
        Path(name).write_text(text)
    assert values_of(output("compress *.txt -c")) == [[1], [2]]
    assert values_of(output("compress b[1].t?t -c")) == [2]
    assert "*.dat" in failure("compress *.dat")
    assert "takes one file" in failure("query *.txt rank 1", status=2)


def test_a_file_keeps_its_place_though_mapping_moves_it(monkeypatch):
    def rewinding(descriptor, *arguments, real=mmap.mmap, **options):
        os.lseek(descriptor, 0, os.SEEK_SET)
        return real(descriptor, *arguments, **options)

    monkeypatch.setattr(mmap, "mmap", rewinding)
    monkeypatch.setattr("midset._files.stream._MAP_FROM", 1)
    np.save("ids.npy", np.arange(200_000, dtype=np.int64))
    assert output("combine or ids.npy --to ranges") == b"0-199999\n"


def test_a_closed_pipe_is_no_error(monkeypatch, capsys):
    class Closed(io.BytesIO):
        def write(self, data):
            raise OSError(errno.EINVAL, "Invalid argument")

    Path("ids.txt").write_text("1")
    monkeypatch.setattr("midset._cli.console._ON_WINDOWS", True)
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(Closed()))
    assert main(["compress", "ids.txt", "-c"]) == 141
    assert not capsys.readouterr().err


def test_lines_end_alike_everywhere(monkeypatch):
    Path("x").write_bytes(output("compress", stdin=b"1"))
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(written := io.BytesIO(), newline="\r\n"))
    main(["verify", "x"])
    assert written.getvalue() == b"x: ok\n"


def test_a_scratch_file_is_closed_while_the_error_still_lives(monkeypatch):
    """Until then it has a name on Windows."""
    opened, seen = [], []
    monkeypatch.setattr(keys, "scratch_file", lambda _: opened.append(io.BytesIO()) or opened[0])
    monkeypatch.setattr("midset._cli.Console.fail", lambda *_: seen.append(opened[0].closed))
    Path("t.csv").write_text("k,id\n1,9\n")
    main(["compress", "t.csv", "--by", "k", "--column", "id", "--universe", "5"])
    assert seen == [True]
