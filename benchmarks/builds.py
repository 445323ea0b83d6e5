"""A build of midset in a process of its own, so that two can take turns in one run."""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import midset

OWN = Path(midset.__file__).parents[1]
Ask = Callable[[str, Path, bool], float]  # a job, a file of sets, and whether to reorder them


def locate(build: Path) -> tuple[str, str]:
    """The interpreter and the PYTHONPATH for a Python, or for a folder with a compiled midset."""
    if build.is_file():
        return str(build.absolute()), ""
    for folder in (build, build / "src"):
        if (folder / "midset" / "__init__.py").is_file():
            return sys.executable, str(folder.absolute())
    raise ValueError(f"{build} is neither a Python interpreter nor a folder that holds midset")


@contextmanager
def started(build: Path) -> Iterator[Ask]:
    python, path = locate(build)
    with subprocess.Popen(
        [python, Path(__file__).with_name("build_jobs.py")],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": path},
        encoding="ascii",
    ) as process:

        def ask(job: str, sets: Path, reorder: bool) -> float:
            print(json.dumps([job, str(sets), reorder]), file=process.stdin, flush=True)
            if not (answer := process.stdout.readline()):
                raise RuntimeError(f"the build {build} failed at {job}")
            return float(answer)

        yield ask
