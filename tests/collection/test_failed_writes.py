"""A write of a collection that goes wrong leaves the old file whole, and no partial one."""

import errno
import signal
import subprocess
import sys

import pytest

from midset import Collection
from platforms import needs_quotas

OLD = [[1, 2, 3], [], [2**40]]

# Writes several regions, and brings on a disaster at one call of one of the writer's functions.
CHILD = """
import itertools, os, signal, sys
import numpy as np
from midset import Collection
from midset._collection.writing import storing
from midset._collection.writing import sections as writing

path, disaster, stage, call = sys.argv[1:]
module = storing if stage == "Spool" else writing
original, calls = getattr(module, stage), itertools.count()

def interrupted(*arguments):
    if next(calls) == int(call):
        if disaster == "kill":
            os.kill(os.getpid(), signal.SIGTERM)  # which nothing handles
        import resource
        resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))  # from now on, no file can grow
    return original(*arguments)

setattr(module, stage, interrupted)
try:
    Collection.write(path, np.random.default_rng(0).integers(2**60, size=(150, 1000)))
except OSError as error:
    sys.exit(error.errno)
"""

each_stage = pytest.mark.parametrize(
    ("stage", "call"), [("Spool", 0), ("_code", 1), ("encode_catalogue", 0)]
)


@pytest.fixture(params=["old", "new"])
def path(request, tmp_path):
    """The path of a collection, or one beside it that is not taken."""
    Collection.write(tmp_path / "old", OLD)
    return tmp_path / request.param


def write_with(disaster, path, stage, call):
    return subprocess.run(
        [sys.executable, "-c", CHILD, path, disaster, stage, str(call)]
    ).returncode


def assert_only_the_old_file(folder, pattern="*"):
    assert [each.name for each in folder.glob(pattern)] == ["old"]
    assert [list(each) for each in Collection.open(folder / "old")] == OLD


@needs_quotas
@each_stage
def test_a_full_disk(path, stage, call):
    assert write_with("full", path, stage, call) == errno.EFBIG
    assert_only_the_old_file(path.parent)


@each_stage
def test_a_kill(path, stage, call):
    assert abs(write_with("kill", path, stage, call)) == signal.SIGTERM
    assert_only_the_old_file(path.parent, "[!.]*")  # nothing was left to remove the hidden one


@pytest.mark.parametrize("failure", [OSError, ValueError, KeyboardInterrupt])
def test_a_failing_generator(path, failure):
    def members():
        yield 5
        raise failure("no more")

    def sets():
        yield range(100)
        yield list(members())

    for source in (sets(), [range(100), members()]):
        with pytest.raises(failure, match="no more"):
            Collection.write(path, source)
        assert_only_the_old_file(path.parent)
