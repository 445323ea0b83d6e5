"""What holds a caller's buffer lets go of it cleanly, even when it dies in a reference cycle."""

import subprocess
import sys

import pytest

from command_line import ENVIRONMENT
from samples import stored

HOLDERS = {
    "MidSet.from_bytes(buffer)": stored("set", [1, 5, 9]),
    "iter(MidSet.from_bytes(buffer))": stored("set", [1, 5, 9]),
    "MidSequence.from_bytes(buffer)": stored("sequence", [1, 1, 9]),
    "Collection.from_bytes(buffer)": stored("collection", [[1, 5, 9]]),
    "BitReader(buffer)": b"bits",
}

# In a process of its own, since the failure is a crash.
CHILD = """
import gc, sys
from midset import *

data = bytearray(sys.stdin.buffer.read())
buffer = {buffer}
cycle = [{holder}]
cycle.append(cycle)
del buffer, cycle
gc.collect()
gc.collect()
data.clear()  # A BufferError while anything holds it.
"""


@pytest.mark.parametrize("buffer", ["data", "memoryview(data)"])
@pytest.mark.parametrize("holder", HOLDERS)
def test_a_holder_in_a_cycle_releases_its_buffer(holder, buffer):
    done = subprocess.run(
        [sys.executable, "-c", CHILD.format(holder=holder, buffer=buffer)],
        input=HOLDERS[holder],
        env=ENVIRONMENT,
        capture_output=True,
    )
    assert (done.returncode, done.stderr) == (0, b"")
