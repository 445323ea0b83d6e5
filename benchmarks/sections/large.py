"""One set of 10^8 members: time per integer against 10^7, and peak memory. Takes 3 GB."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import midset
from benchmarks import heap
from benchmarks.codec import check
from benchmarks.corpora import Values, uniform
from benchmarks.markdown import Row, print_table
from benchmarks.run import Run

HEAVY = True
# The input is mapped from a file, which keeps it out of the heap.
LOAD = "import sys, numpy, midset; values = numpy.load(sys.argv[1], mmap_mode='r')"


def report(run: Run) -> None:
    values = uniform(run.scaled(10**8))
    print_table("Ten times the members", growth(run, values), "Nanoseconds per integer, uniform.")
    if heap.MEASURABLE:
        print_table("Peak heap of compress, beyond its sorted input", [peak_memory(values)])
    else:
        print(heap.NOT_MEASURABLE)


def growth(run: Run, values: Values) -> Iterator[Row]:
    few, many = run.scaled(10**7), len(values)
    sets = {count: values[:count] for count in (few, many)}
    stored = {count: midset.compress(each) for count, each in sets.items()}
    for count, data in stored.items():
        check(f"midset, {count:,} members", midset.decompress(data), sets[count])
    for function, items in [(midset.compress, sets), (midset.decompress, stored)]:
        seconds = run.best_seconds({count: partial(function, items[count]) for count in items})
        ns = {count: 1e9 * time / count for count, time in seconds.items()}
        yield (
            {"Call": function.__name__}
            | {f"{count:,} members": time for count, time in ns.items()}
            | {"Larger / smaller": ns[many] / ns[few]}
        )


def peak_memory(values: Values) -> Row:
    with TemporaryDirectory() as folder:
        path = Path(folder, "values.npy")
        np.save(path, values)
        idle = heap.peak_heap("-c", LOAD, path)
        peak = heap.peak_heap("-c", f"{LOAD}; data = midset.compress(values)", path) - idle
    output = len(midset.compress(values))
    return {
        "Members": len(values),
        "Output, MB": output / heap.MEGABYTE,
        "Peak, MB": peak / heap.MEGABYTE,
        "Peak / output": peak / output,
    }
