"""The branching and branch-free scalar forms of the code. Needs Cython and a C compiler."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from importlib import import_module
from pathlib import Path
from shutil import copy
from tempfile import TemporaryDirectory
from types import ModuleType

import numpy as np

from benchmarks.codec import check
from benchmarks.markdown import Row, print_table
from benchmarks.run import Run
from midset._engine.kernel import dispatch

HEAVY = True
BENCHMARKS = Path(__file__).parent.parent
SOURCES = BENCHMARKS.parent / "cython"

BUILD = """
from Cython.Build import cythonize
from setuptools import Extension, setup

module = Extension(
    "scalar_forms", ["scalar_forms.pyx"], [{headers!r}], extra_compile_args={flags!r}
)
fast = dict(boundscheck=False, wraparound=False, cdivision=True)
setup(ext_modules=cythonize(module, include_path=[{sources!r}], compiler_directives=fast))
"""


def report(run: Run) -> None:
    print_table(
        "Scalar forms of the code",
        rows(run, built()),
        "Nanoseconds for one geometric value, with bunches of a 2^k-th of its bound. "
        "Mixed branches once, on whether the codeword ends in a bunch.",
    )


def built() -> ModuleType:
    flags = ["-O3", "-w"] + ["-mbmi2", "-mlzcnt"] * (dispatch.name().startswith("avx"))
    script = BUILD.format(headers=str(SOURCES / "midset"), sources=str(SOURCES), flags=flags)
    with TemporaryDirectory() as folder:
        copy(BENCHMARKS / "scalar_forms.pyx", folder)
        command = [sys.executable, "-c", script, "-q", "build_ext", "--inplace"]
        subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        sys.path.append(folder)
        return import_module("scalar_forms")


def rows(run: Run, forms: ModuleType) -> Iterator[Row]:
    random, count = np.random.default_rng(3), run.scaled(10**6)
    for k in (1, 2, 3, 5):
        bounds = random.integers(2**11, 2**12, count, np.uint64)
        values = np.minimum(random.geometric(1 - 0.5 ** (2.0 ** (k - 12)), count) - 1, bounds)
        values = values.astype(np.uint64)
        data, twin = np.zeros((2, 8 * count + 8), np.uint8)
        out = np.empty((3, count), np.uint64)
        jobs = {
            "Write, branching": partial(forms.write_branching, data, k, bounds, values),
            "Write, branch-free": partial(forms.write_free, twin, k, bounds, values),
            "Read, branching": partial(forms.read_branching, data, k, bounds, out[0]),
            "Read, branch-free": partial(forms.read_free, data, k, bounds, out[1]),
            "Read, mixed": partial(forms.read_mixed, data, k, bounds, out[2]),
        }
        for job in jobs.values():
            job()
        check("the writing forms", twin, data)
        check("the reading forms", out, [values] * 3)
        seconds = run.best_seconds(jobs)
        yield {"k": k} | {name: 1e9 * each / count for name, each in seconds.items()}
