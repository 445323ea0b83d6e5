"""Large and hostile inputs under caps on memory and processor time, and writes that fail."""

import gzip
import lzma
import os
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest

import midset
from command_line import (
    COMMAND,
    ENVIRONMENT,
    as_docs,
    as_text,
    capped,
    failure,
    files,
    in_empty_folder,  # noqa: F401
    store,
)
from midset._files.expanders import PIECE
from midset._files.roaring import bitmaps
from midset._files.stream import open_stream
from midset._files.text import lines
from midset._files.wrappers import MAX_EXPANSION
from platforms import needs_devices, needs_quotas, needs_signals

MIB = 2**20


@pytest.mark.parametrize("pack", [gzip.compress, lzma.compress])
def test_a_small_archive_that_swells_is_refused_before_it_is_parsed(pack):
    Path("swollen").write_bytes(pack(b"0\n" * (4 * MIB)) * 1024)
    result = capped("compress swollen", DATA=200 * MIB, seconds=10)
    assert result.status == 1
    assert f"expands more than {MAX_EXPANSION} times" in result.err
    assert files() == ["swollen"]


def test_an_endless_line_is_refused():
    with open("endless", "wb") as file:
        file.write(b"1\n2\n")
        file.truncate(2**33 if os.name == "posix" else 2**29)  # Windows would write the zeros.
    result = capped("compress endless --from text", DATA=500 * MIB, seconds=10)
    assert result.status == 1
    assert "line 3 is longer than 256 MiB" in result.err


def test_the_limits_raise_limit_error_just_past_them(monkeypatch):
    monkeypatch.setattr(lines, "MAX_LINE", PIECE + 5)
    monkeypatch.setattr("midset._files.wrappers.MAX_EXPANSION", 2)

    def read(data):
        Path("file").write_bytes(data)
        with open_stream("file") as stream:
            return b"".join(block.data for block in lines.blocks_of_lines(stream))

    longest, most = b"1" * (PIECE + 5) + b"\n", b"1\n" * PIECE
    assert read(longest) == longest
    assert read(gzip.compress(most)) == most
    for data in b"1" + longest, gzip.compress(most + b"1"):
        with pytest.raises(midset.LimitError):
            read(data)


def test_roaring_runs_of_billions_are_never_expanded():
    bitmap = pytest.importorskip("pyroaring").BitMap()
    bitmap.add_range(0, 2**32)
    Path("full").write_bytes(bitmap.serialize())
    result = capped("compress -c full", DATA=200 * MIB, seconds=10)
    assert midset.MidSet.from_bytes(result.out) == midset.MidSet(range(2**32))

    networks = midset.MidSet(range(10 << 24, 11 << 24)) | midset.MidSet(range(224 << 24, 2**32))
    store("networks", networks)
    assert capped("decompress networks -o networks.roaring", DATA=200 * MIB).status == 0
    result = capped("compress -c networks.roaring", DATA=200 * MIB, seconds=10)
    assert midset.MidSet.from_bytes(result.out) == networks

    store("vast", range(2**40))
    assert f"limit of {bitmaps.MAX_WRITTEN}" in failure("decompress -c vast --to roaring64")


def test_a_docs_file_larger_than_the_heap_goes_there_and_back():
    ids = np.cumsum(np.random.default_rng(0).integers(1, 30, 2**18))
    one = as_docs(2**30, [ids])
    with open("large.docs", "wb") as file:
        file.write(one[:8])
        file.writelines([one[8:]] * 256)
    assert capped("compress large.docs", DATA=200 * MIB) == (0, b"", "")
    Path("large.docs").unlink()
    with midset.Collection.open("large.docs.midset") as sets:
        assert len(sets) == 256
        assert np.array_equal(sets[-1].to_numpy(), ids)
    back = capped(f"decompress large.docs.midset --to docs -o {os.devnull}", DATA=200 * MIB)
    assert back == (0, b"", "")


@pytest.mark.parametrize(
    "line", ["compress ids.txt", "compress ids.txt ids.txt", "decompress ids.midset"]
)
@needs_quotas
def test_a_write_that_runs_out_of_room_keeps_the_old_file(line):
    values = np.cumsum(np.random.default_rng(0).integers(1, 1000, 10_000))
    Path("ids.txt").write_bytes(as_text(values))
    store("ids.midset", values)
    Path("out").write_bytes(b"old")
    assert capped(f"{line} -fo out", FSIZE=4096) == (1, b"", "midset: out: File too large\n")
    assert Path("out").read_bytes() == b"old"
    assert files() == ["ids.midset", "ids.txt", "out"]


@pytest.mark.parametrize("line", ["decompress -c ids", "info ids"])
@needs_devices
def test_a_full_standard_output_is_one_line(line):
    store("ids", [1, 2])
    with open("/dev/full", "wb") as full:
        done = subprocess.run(
            [*COMMAND, *line.split()], env=ENVIRONMENT, stdout=full, stderr=subprocess.PIPE
        )
    assert done.returncode == 1
    assert done.stderr.endswith(b"No space left on device\n")
    assert done.stderr.count(b"\n") == 1


@pytest.mark.parametrize("unbuffered", ["", "1"])
@needs_quotas
def test_a_short_write_to_standard_output_is_an_error(unbuffered):
    store("ids", range(10_000))
    done = subprocess.run(
        ["sh", "-c", 'ulimit -f 1; exec "$@" > out', "sh", *COMMAND, "decompress", "-c", "ids"],
        env={**ENVIRONMENT, "PYTHONUNBUFFERED": unbuffered},
        stderr=subprocess.PIPE,
    )
    assert (done.returncode, done.stderr) == (1, b"midset: standard output: File too large\n")


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
@needs_signals
def test_a_signal_during_a_write_keeps_the_old_file(name):
    number = getattr(signal, name)
    store("vast", range(2**40))
    Path("out.gz").write_bytes(b"old")
    with subprocess.Popen(
        [*COMMAND, "decompress", "vast", "-fo", "out.gz"],
        env=ENVIRONMENT,
        stderr=subprocess.PIPE,
        # A suite that runs in the background inherits an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and not any(p.stat().st_size for p in Path().glob(".*")):
            time.sleep(0.01)
        process.send_signal(number)
        assert process.stderr.read() == b""
    assert Path("out.gz").read_bytes() == b"old"
    if name != "SIGKILL":
        assert process.returncode == (-number if name == "SIGINT" else 128 + number)
        assert files() == ["out.gz", "vast"]
