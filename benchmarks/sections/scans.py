"""A scan by cursor from Cython, beside `to_numpy`. Needs Cython and a C compiler."""

import os
import subprocess
import sys
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from shutil import copy
from tempfile import TemporaryDirectory
from types import ModuleType

import numpy as np

import midset
from benchmarks.codec import check
from benchmarks.corpora import Corpus
from benchmarks.markdown import Row, print_table
from benchmarks.run import Run

SOURCE = Path(__file__).parent.parent / "cursor_scan.pyx"


def report(run: Run) -> None:
    scanner = built(SOURCE) if find_spec("Cython") else None
    print_table(
        "A scan by cursor",
        (row(run, corpus, scanner) for corpus in run.corpora),
        "Nanoseconds for each member of the largest set of each corpus."
        + ("" if scanner else " The cursor is skipped, as Cython is not installed."),
    )


def built(source: Path) -> ModuleType:
    installed = str(Path(midset.__file__).parent.parent)
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        copy(source, folder)
        subprocess.run(
            [sys.executable, "-m", "Cython.Build.Cythonize", "-i", source.name],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": installed, "CFLAGS": "-O3 -g0"},
            check=True,
            stdout=subprocess.DEVNULL,
        )
        sys.path.append(folder)
        return import_module(source.stem)


def row(run: Run, corpus: Corpus, scanner: ModuleType | None) -> Row:
    values = max(corpus.sets, key=len)
    opened = midset.MidSet(values)
    jobs = {"to_numpy": partial(opened.to_numpy)}
    scans = {"Singly": scanner.total, "In batches": scanner.total_in_batches} if scanner else {}
    for name, scan in scans.items():
        check(name, scan(opened), values.sum(dtype=np.uint64))
        jobs[name] = partial(scan, opened)
    times = {name: 1e9 * each / len(values) for name, each in run.best_seconds(jobs).items()}
    ratios = {f"{name} / to_numpy": times[name] / times["to_numpy"] for name in scans}
    return {"Corpus": corpus.name, **times, **ratios}
