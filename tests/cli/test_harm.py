"""Output harms nothing: not an input, not a redirected stream, not a file's privacy."""

import os
import signal
import stat
import subprocess
import threading
import time
from pathlib import Path

import pytest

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
from platforms import needs_fifos, needs_modes, needs_shell, needs_signals


def shell(script):
    script = f'command=("$@"); midset() {{ "${{command[@]}}" "$@"; }}; {script}'
    return subprocess.run(
        ["bash", "-c", script, "bash", *COMMAND], env=ENVIRONMENT, capture_output=True, text=True
    )


def mode(name):
    return stat.S_IMODE(os.stat(name).st_mode)


@pytest.fixture
def usual_umask():
    previous = os.umask(0o022)
    yield
    os.umask(previous)


@pytest.mark.parametrize(
    "script",
    [
        "midset compress -f -o in < in",
        "midset compress -f -o /dev/stdin < in",
        "midset decompress -c in >> in",
        "midset combine or - -o /dev/stdout < in >> in",
        "midset query in rank 1 >> in",
    ],
)
@needs_shell
def test_an_input_is_not_written_to_through_a_stream(script):
    store("in", [1, 2])
    before = Path("in").read_bytes()
    done = shell(script)
    assert (done.returncode, Path("in").read_bytes()) == (1, before)
    assert "is an input too" in done.stderr


def test_one_file_of_several_is_not_written_over_another():
    Path("a").write_text("1\n")
    Path("a.midset").write_text("2\n")
    assert "a.midset is an input too" in run("compress -f a a.midset").err
    assert run("compress a -o a.midset.midset").status == 0
    assert "a.midset is an input too" in run("decompress -f a.midset.midset a.midset").err
    assert Path("a.midset").read_text() == "2\n"


def test_two_inputs_do_not_share_an_output():
    Path("a").write_text("1\n")
    Path("a.gz").write_text("2\n")
    assert "the output of another input" in failure("compress -f a a.gz")
    assert values_of(Path("a.midset").read_bytes()) == [1]


@pytest.mark.parametrize(
    ("arguments", "redirection"),
    [("-f -o /dev/stdout", ">>"), ("-o link", ">"), ("-o /dev/fd/3 3>&1 >/dev/null", ">>")],
)
@needs_shell
def test_a_name_for_a_stream_is_written_to_where_it_stands(arguments, redirection):
    store("s.midset", [5])
    Path("link").symlink_to("/dev/stdout")
    Path("log").write_text("old\n")
    done = shell(f"(echo a; midset decompress s.midset {arguments}; echo b) {redirection} log")
    assert done.stderr == ""
    assert Path("log").read_text() == "old\n" * (redirection == ">>") + "a\n5\nb\n"


def test_decompressing_onto_the_original_suggests_another_name_first():
    Path("t.csv").write_text("name,id\nAda,3\n")
    output("compress t.csv --column id")
    message = failure("decompress t.csv.midset")
    assert message.index("-o") < message.index("-f")
    assert "replace all that it holds with the bare numbers" in message
    assert Path("t.csv").read_text() == "name,id\nAda,3\n"


@pytest.mark.parametrize(
    ("given", "expected"), [(0o600, 0o600), (0o640, 0o640), (0o444, 0o444), (0o777, 0o644)]
)
@needs_modes
def test_a_new_output_is_no_more_open_than_its_inputs(usual_umask, given, expected):
    Path("private").write_text("1\n")
    Path("private").chmod(given)
    Path("public").write_text("2\n")
    output("compress private")
    output("compress public private -o both")
    output("decompress both -o both.txt.gz")
    output("combine or public private -o either")
    output("merge both both -o merged")
    output("order both -o order")
    assert {mode(name) for name in files() if name not in ("private", "public")} == {expected}


@needs_modes
def test_a_private_standard_input_counts_too(usual_umask):
    assert shell("echo 1 > in; chmod 600 in; midset compress -o out < in").returncode == 0
    assert mode("out") == 0o600


@needs_fifos
def test_a_pause_in_a_non_blocking_input_is_not_its_end():
    ours, theirs = os.pipe()[::-1]
    os.set_blocking(theirs, False)
    os.write(ours, b"1\n2\n34")

    def finish():
        time.sleep(0.05)
        os.write(ours, b"56\n7\n")
        os.close(ours)

    threading.Thread(target=finish).start()
    with open(theirs, "rb") as pipe:
        assert values_of(output("compress", stdin=pipe)) == [1, 2, 7, 3456]


@needs_fifos
def test_a_full_non_blocking_output_is_waited_for():
    store("long", range(100_000))
    ours, theirs = os.pipe()
    os.set_blocking(theirs, False)
    with subprocess.Popen([*COMMAND, "decompress", "-c", "long"], env=ENVIRONMENT, stdout=theirs):
        os.close(theirs)
        with open(ours, "rb") as pipe:
            pipe.peek()
            time.sleep(0.05)
            assert pipe.read() == as_text(range(100_000))


@needs_signals
def test_an_interrupt_ends_the_process_by_its_signal():
    store("vast", range(2**40))
    with subprocess.Popen(
        [*COMMAND, "decompress", "-c", "vast"],
        env=ENVIRONMENT,
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        process.stdout.read()
    assert process.returncode == -signal.SIGINT


@pytest.mark.parametrize(
    "line", ["decompress s -o x.xlsx", "decompress s -o x.ZIP.gz", "compress s -o x.npy"]
)
def test_a_name_that_belies_the_contents_is_noted(line):
    store("s", [1])
    assert "not what its extension says" in run(line).err
    assert run("decompress s -o x.csv --to edges").err == run("compress s -o x.bin").err == ""


@pytest.mark.parametrize("options", ["", "--from lines", "--from edges", "--column a --by b"])
def test_an_empty_input_is_noted(options):
    assert run(f"compress -o e.midset {options}") == (
        0,
        b"",
        "midset: standard input: the input is empty\n",
    )
    assert "no numbers" in run(f"compress {options}", stdin=b"\n# nothing\n").err
