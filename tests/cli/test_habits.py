"""The habits that the command shares with gzip and zstd."""

import bz2
import gzip
import lzma
import os
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

import midset
from command_line import (
    COMMAND,
    ENVIRONMENT,
    as_text,
    failure,
    files,
    in_empty_folder,  # noqa: F401
    output,
    run,
    store,
    values_of,
)
from platforms import needs_shell, needs_terminals

TEXT = as_text([1, 5, 2**63 + 1])


@pytest.fixture
def ids():
    Path("ids.txt").write_bytes(TEXT)
    return Path("ids.txt")


def on_terminal(line, stream, delay=0):
    """Run with one stream on a terminal. Returns the status, the screen and the other output."""
    program = (
        "import sys; from midset._cli import console, main; "
        f"console.PROGRESS_DELAY = {delay}; console.REDRAW_EVERY = 0; sys.exit(main())"
    )
    ours, theirs = os.openpty()
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(
        [sys.executable, "-c", program, *line.split()],
        env=ENVIRONMENT,
        **{**streams, stream: theirs},
    ) as process:
        os.close(theirs)
        screen = b""
        with suppress(OSError):  # Linux's way of saying that the other end has closed.
            while data := os.read(ours, 4096):
                screen += data
        other = b"".join(filter(None, process.communicate()))
    os.close(ours)
    return process.returncode, screen, other


def test_names_gain_and_lose_the_suffix_and_inputs_stay(ids):
    assert run("compress ids.txt") == (0, b"", "")
    assert ids.read_bytes() == TEXT
    ids.unlink()
    assert run("decompress ids.txt.midset") == (0, b"", "")
    assert ids.read_bytes() == TEXT
    assert files() == ["ids.txt", "ids.txt.midset"]
    assert "does not end in .midset; pass -o" in failure(
        "decompress", Path("ids.txt.midset").rename("x")
    )


@pytest.mark.parametrize(
    ("suffix", "unpack"),
    [(".gz", gzip.decompress), (".xz", lzma.decompress), (".bz2", bz2.decompress), (".zst", None)],
)
def test_an_output_named_as_a_wrapper_is_one(ids, suffix, unpack):
    unpack = (
        unpack or pytest.importorskip("zstandard").ZstdDecompressor().decompressobj().decompress
    )
    output(f"compress ids.txt -o a.midset{suffix}")
    output(f"decompress a.midset{suffix} -o b.txt{suffix}")
    assert unpack(Path(f"b.txt{suffix}").read_bytes()) == TEXT
    output(f"compress b.txt{suffix} ids.txt -o both{suffix}")
    assert output(f"decompress -c both{suffix} --set 0") == TEXT
    output(f"compress b.txt{suffix}")
    assert "b.txt.midset" in files()


@pytest.mark.parametrize("line", ["compress ids.txt", "decompress a", "combine or a ids.txt"])
def test_nothing_is_overwritten_without_force(ids, line):
    store("a", [1])
    Path("out").write_bytes(b"old")
    assert "out already exists; pass -f" in failure(f"{line} -o out")
    assert Path("out").read_bytes() == b"old"
    output(f"{line} -o out -f")
    assert Path("out").read_bytes() == output(f"{line} -c")


def test_an_input_is_not_overwritten_even_with_force(ids):
    assert "is an input too" in failure("compress ids.txt -f -o ./ids.txt")
    assert ids.read_bytes() == TEXT


@pytest.mark.parametrize("arguments", ["", "-", "- -o -", "-c"])
def test_dashes_and_no_names_mean_the_standard_streams(arguments):
    stored = output(f"compress {arguments}", stdin=TEXT)
    assert output(f"decompress {arguments}", stdin=stored) == TEXT
    assert files() == []


@pytest.mark.parametrize("options", [[], ["--from", "lines"]])
def test_real_pipes_work_both_ways(options):
    data = lzma.compress(TEXT)
    for arguments in ["compress", *options], ["decompress"]:
        done = subprocess.run(
            [*COMMAND, *arguments], env=ENVIRONMENT, input=data, capture_output=True
        )
        assert (done.returncode, done.stderr) == (0, b"")
        data = done.stdout
    assert data == TEXT


@pytest.mark.parametrize("line", ["decompress -c vast", f"query vast range 0 {2**40}"])
def test_a_broken_pipe_is_quiet(line):
    store("vast", range(2**40))
    with subprocess.Popen(
        [*COMMAND, *line.split()], env=ENVIRONMENT, stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        assert process.stdout.readline() == b"0\n"
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 141


@needs_shell
@pytest.mark.parametrize(
    ("arguments", "status"), [("<&-", 1), ("ids.txt -c >&-", 1), ("ids.txt <&- >&- 2>&-", 0)]
)
def test_a_closed_stream_fails_only_if_it_is_needed(ids, arguments, status):
    shell = ["sh", "-c", f'"$@" compress {arguments}', "sh", *COMMAND]
    done = subprocess.run(shell, env=ENVIRONMENT, capture_output=True)
    assert (done.returncode, done.stdout, done.stderr.count(b"\n")) == (status, b"", status)


def test_several_inputs_without_an_output_are_compressed_each_by_itself(ids):
    Path("bad.txt").write_text("1\nx\n")
    Path("last.txt").write_text("7\n")
    assert "bad.txt: line 2" in failure("compress ids.txt bad.txt last.txt")
    assert [name for name in files() if ".midset" in name] == ["ids.txt.midset", "last.txt.midset"]
    assert values_of(Path("last.txt.midset").read_bytes()) == [7]


def test_two_dashes_end_the_options(ids):
    ids.rename("-f")
    assert output("decompress", stdin=output("compress -c -- -f")) == TEXT


def test_dropped_duplicates_are_reported_unless_quiet():
    result = run("compress", stdin=b"3\n1\n3\n3\n")
    assert values_of(result.out) == [1, 3]
    assert result.err == "midset: standard input: dropped 2 duplicates\n"
    assert "dropped 3 duplicates" in run("compress --from lines", stdin=b"1 1\n1 2 1 2\n").err
    assert run("compress -q", stdin=b"3\n3\n").err == run("compress", stdin=b"3\n1\n").err == ""


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("compress absent", "absent: No such file or directory"),
        ("compress ids.txt absent -o out", "absent: No such file or directory"),
        ("compress . -o out", ".: Is a directory"),
        ("compress ids.txt -o absent/out", "absent/out: No such file or directory"),
        ("compress ids.txt --universe 6", str(2**63 + 1)),
        ("compress ids.txt ids.txt --universe 6 -o out", str(2**63 + 1)),
        ("compress ids.txt --from npy", "ids.txt: not a .npy file"),
        ("compress ids.txt --from lines --column 1", "--column is for a table"),
        ("decompress ids.txt -o out", "ids.txt: not a midset file"),
        ("info", "standard input: the file is empty"),
    ],
)
def test_a_failure_is_one_line_and_leaves_nothing(ids, line, message):
    assert message in failure(line)
    assert files() == ["ids.txt"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "COMMAND"),
        ("squeeze", "squeeze"),
        ("compress --block 100", "power of two"),
        ("compress --universe -1", "whole number"),
        ("compress --model best", "flat"),
        ("compress --from lines --model flat", "--model is for one set"),
        ("compress -9 a.txt", "unrecognized option: -9"),
        ("compress --delimiter ab", "not a mark"),
        ("compress -T -1", "whole number"),
        ("info --set 1 --key a", "not allowed with"),
        ("query - rank", "cannot hold both"),
        ("decompress a b -o c", "an output holds one input"),
        ("query a range 1", "two numbers"),
        ("query a rank 1.5", "1.5"),
    ],
)
def test_wrong_usage_has_status_two(line, message):
    assert message in failure(line, status=2)


@pytest.mark.parametrize(
    "command",
    ["", "compress", "decompress", "info", "verify", "query", "combine", "merge", "order"],
)
def test_help(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        midset._cli.main([*command.split(), "--help"])
    assert capsys.readouterr().out.startswith(f"usage: midset {command}")


def test_version_is_that_of_the_installed_package(capsys, monkeypatch):
    Path("midset-7.8.dist-info").mkdir()
    Path("midset-7.8.dist-info/METADATA").write_text("Name: midset\nVersion: 7.8\n")
    monkeypatch.syspath_prepend(Path.cwd())
    with pytest.raises(SystemExit, match="0"):
        midset._cli.main(["--version"])
    assert capsys.readouterr().out == "midset 7.8\n"


@needs_terminals
@pytest.mark.parametrize(
    "line", ["compress -c ids.txt", "decompress -c a --to npy", "combine or a"]
)
def test_binary_goes_to_a_terminal_only_by_force(ids, line):
    store("a", [1])
    status, screen, error = on_terminal(line, "stdout")
    assert (status, screen) == (1, b"")
    assert b"not written to a terminal" in error
    status, screen, error = on_terminal(line + " -f", "stdout")
    assert (status, screen.replace(b"\r\n", b"\n"), error) == (0, output(line), b"")


@needs_terminals
def test_text_goes_to_a_terminal_but_binary_does_not_come_from_one():
    store("a", [1, 2])
    assert on_terminal("decompress -c a", "stdout") == (0, b"1\r\n2\r\n", b"")
    status, _, error = on_terminal("decompress", "stdin")
    assert status == 1
    assert b"not read from a terminal" in error


@needs_terminals
@pytest.mark.parametrize("line", ["compress long.txt -fo out", "decompress long -fo out"])
def test_long_work_shows_a_bar_on_a_terminal_and_then_clears_it(line):
    Path("long.txt").write_bytes(as_text(range(300_000)))
    store("long", range(300_000))
    status, screen, _ = on_terminal(line, "stderr")
    assert status == 0
    assert re.fullmatch(rb"(\r\[#+\.*\] +\d+%)+\r +\r", screen)
    assert on_terminal(line + " -q", "stderr") == (0, b"", b"")
    assert on_terminal(line, "stderr", delay=3600) == (0, b"", b"")
    assert on_terminal(line, "stdout") == (0, b"", b"")


@needs_terminals
@pytest.mark.parametrize(
    ("line", "phase"), [("compress sets -o out", b"coding"), ("verify sets", b"verifying")]
)
def test_the_bar_follows_the_phases_of_the_library(line, phase):
    midset.Collection.write("sets", [[1, 2]] * 100)
    status, screen, _ = on_terminal(line, "stderr")
    assert status == 0
    assert re.search(rb"\] +\d+% " + phase, screen)
    assert screen.endswith(b" \r")
