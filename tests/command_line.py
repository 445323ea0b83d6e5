"""Running the midset command, in this process or in one of its own."""

import io
import os
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np
import pytest

import midset
from midset._cli import main
from midset._files.native import load
from platforms import HAS_CAPS

COMMAND = [sys.executable, "-m", "midset"]
ENVIRONMENT = {
    **os.environ,
    "PYTHONPATH": str(Path(midset.__file__).resolve().parent.parent),
    "OPENBLAS_NUM_THREADS": "1",  # Each thread's buffers would count against a cap on memory.
    "PYTHONUNBUFFERED": "",  # As in a user's shell, whatever a container sets.
}

# Other projects' files, which are not distributed with midset.
SAMPLES = Path(os.environ.get("MIDSET_SAMPLES", Path(__file__).parents[2] / "shared")).resolve()


class Result(NamedTuple):
    status: int
    out: bytes
    err: str


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(line, *more, stdin=b""):
    out, err = io.TextIOWrapper(io.BytesIO(), write_through=True), io.StringIO()
    source = mock.patch.object(
        sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin) if isinstance(stdin, bytes) else stdin)
    )
    with source, redirect_stdout(out), redirect_stderr(err):
        status = main([*line.split(), *map(str, more)])
    return Result(status, out.buffer.getvalue(), err.getvalue())


def output(line, *more, stdin=b""):
    """What a command that succeeds writes."""
    result = run(line, *more, stdin=stdin)
    assert result.status == 0, result.err
    return result.out


def failure(line, *more, stdin=b"", status=1):
    """The one line that a command that fails writes."""
    result = run(line, *more, stdin=stdin)
    assert result.status == status, result.err
    assert result.err.startswith("midset: ")
    assert result.err.count("\n") == 1
    return result.err


def capped(line, *, seconds=20, **limits):
    """Run the command in a process with limits, such as DATA=2**28, on its resources.

    Memory is capped only where `HAS_CAPS`, and Windows has none of these limits.
    """

    def cap():
        import resource

        for name, limit in {"CPU": seconds, **limits}.items():
            if HAS_CAPS or name != "DATA":
                resource.setrlimit(getattr(resource, f"RLIMIT_{name}"), (limit, limit))

    done = subprocess.run(
        [*COMMAND, *line.split()],
        env=ENVIRONMENT,
        preexec_fn=cap if os.name == "posix" else None,
        capture_output=True,
    )
    return Result(done.returncode, done.stdout, done.stderr.decode())


def values_of(data):
    """The list of members in stored bytes, or the list of such lists."""
    stored = load(data)
    if isinstance(stored, midset.Collection):
        return [list(each) for each in stored]
    return list(stored)


def keyed(data):
    return {key: list(each) for key, each in load(data).by_key.items()}


def stored_sets(sets):
    midset.Collection.write(file := io.BytesIO(), sets)
    return file.getvalue()


def store(name, values, **options):
    Path(name).write_bytes(midset.compress(values, **options))


def as_text(values):
    return "".join(f"{value}\n" for value in values).encode()


def as_docs(universe, lists):
    words = [[1, universe], *(part for ids in lists for part in ([len(ids)], ids))]
    return b"".join(np.array(part, "<u4").tobytes() for part in words)


def files():
    return sorted(os.listdir())
