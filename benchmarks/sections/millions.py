"""Ten million short sets: time beside that of a million, and the memory to write them."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import midset
from benchmarks import heap
from benchmarks.markdown import print_table
from benchmarks.run import Run
from benchmarks.sections.collections import read_all, short_sets, verify

HEAVY = True

FROM_AN_ITERABLE = """
import sys, midset
numbers = range(int(sys.argv[2]))
sets = ([i, i + 1 + i % 7, i + 9 + i % 1000, 2 * i + 2000][i % 3 :] for i in numbers)
midset.Collection.write(sys.argv[1], sets)
"""


def report(run: Run) -> None:
    few, many = run.scaled(10**6), run.scaled(10**7)
    with TemporaryDirectory() as folder:
        path = Path(folder, "sets.midset")
        small, large = (nanoseconds(run, count, path) for count in (few, many))
        row: dict[str, object] = {"Sets": many}
        for job in large:
            row |= {f"{job}, ns": large[job], f"{job} / {few:,} sets": large[job] / small[job]}
        if heap.MEASURABLE:
            peak = heap.peak_heap("-c", FROM_AN_ITERABLE, path, str(many))
            row["Peak heap from an iterable, MB"] = peak // heap.MEGABYTE
    print_table("Millions of sets", [row], "Times are for each member.")


def nanoseconds(run: Run, count: int, path: Path) -> dict[str, float]:
    offsets, values = short_sets(count)
    write = partial(midset.Collection.write, path, values, offsets=offsets)
    write()
    verify(path, offsets, values)
    seconds = replace(run, repeats=min(run.repeats, 2)).best_seconds(
        {"write": write, "to_csr": partial(read_all, path)}
    )
    return {job: 1e9 * time / len(values) for job, time in seconds.items()}
