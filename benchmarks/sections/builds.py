"""Collections beside another build of midset, which --beside names."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.builds import OWN, Ask, started
from benchmarks.markdown import Row, print_table
from benchmarks.run import Run

HEAVY = True
JOBS = {False: ("write", "to_csr", "c[i]", "members(i)"), True: ("write", "to_csr")}


def report(run: Run) -> None:
    with (
        TemporaryDirectory() as folder,
        started(OWN) as ours,
        started(run.beside or OWN) as theirs,
    ):
        files = {each.name: Path(folder, f"{k}.npz") for k, each in enumerate(run.corpora)}
        for corpus in run.corpora:
            offsets, values = corpus.csr()
            np.savez(files[corpus.name], offsets=offsets, values=values)
        other = "the other build" if run.beside else "itself, which shows the noise"
        for reorder, title in ((False, "Collections"), (True, "Reordered collections")):
            print_table(
                f"{title}, beside {other}",
                rows(run, files, reorder, ours, theirs),
                "Each build reads the file that it wrote, in a process of its own, and they take "
                "turns. `to_csr` includes opening the file. Single sets are at random positions.",
            )


def rows(run: Run, files: dict[str, Path], reorder: bool, *builds: Ask) -> Iterator[Row]:
    for name, file in files.items():
        ours, theirs = (ask("bits", file, reorder) for ask in builds)
        row = {"Corpus": name, "Bits": ours, "Size / other": ours / theirs}
        for job in JOBS[reorder]:
            # Finding an order takes long enough for a single turn to be steady.
            turns = 1 if reorder and job == "write" else 3 * run.repeats
            times = [[ask(job, file, reorder) for ask in builds] for _ in range(turns)]
            ours, theirs = np.min(times, axis=0).tolist()
            row[f"{job} / other"] = ours / theirs
        yield row
