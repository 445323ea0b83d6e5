"""Evaluates expressions in a process that has little memory and little time.

Only Linux enforces those caps. Elsewhere the outcomes are still checked.
"""

import pickle
import subprocess
import sys

from platforms import HAS_CAPS

# Evaluates each expression on each instruction set, with 64 MB and a few seconds to spare.
CHILD = """
import pickle, sys
from io import BytesIO
from midset import *
from midset._engine.kernel import dispatch
from midset._files.native import load

expressions, data, seconds = pickle.load(sys.stdin.buffer)
if seconds:
    import resource
    with open("/proc/self/statm") as file:
        cap = int(file.read().split()[0]) * resource.getpagesize() + 2**26
    resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
    seconds += int(sum(resource.getrusage(resource.RUSAGE_SELF)[:2]))
    resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))

def outcome(expression, instruction_set):
    dispatch.use(instruction_set)
    try:
        return eval(expression)
    except Exception as error:
        return type(error)

outcomes = {each: {outcome(each, name) for name in dispatch.available()} for each in expressions}
pickle.dump(outcomes, sys.stdout.buffer)
"""


def assert_capped(expected, data=None, seconds=3):
    """Each expression about `data` gives the value, or raises the error, that it is paired with."""
    request = pickle.dumps((list(expected), data, seconds if HAS_CAPS else None))
    done = subprocess.run([sys.executable, "-c", CHILD], input=request, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    found = pickle.loads(done.stdout)
    wrong = {key: found[key] for key, value in expected.items() if found[key] != {value}}
    assert not wrong, wrong
