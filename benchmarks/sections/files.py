"""The command on large files: 10^7 lines of text, and a 1 GB .docs file in a temporary folder."""

import subprocess
import sys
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
COMPRESS = ("-m", "midset", "compress", "-f")
LOADTXT = "import sys, numpy; numpy.loadtxt(sys.argv[1], numpy.uint32)"


def report(run: Run) -> None:
    with TemporaryDirectory() as folder:
        count = run.scaled(10**7)
        print_table(
            "Compressing text",
            text(run, count, Path(folder)),
            f"{count:,} lines. The time of a process includes starting Python.",
        )
        if heap.MEASURABLE:
            print_table("Compressing a .docs file", [postings(run, Path(folder))])
        else:
            print(heap.NOT_MEASURABLE)


def python(*arguments: str | Path) -> None:
    subprocess.run([sys.executable, *arguments], check=True)


def text(run: Run, count: int, folder: Path) -> Iterator[Row]:
    values, source, target = uniform(count), folder / "set.txt", folder / "set.midset"
    source.write_text("\n".join(map(str, values.tolist())) + "\n")
    command = "midset compress, as a process"
    jobs = {
        command: partial(python, *COMPRESS, source, "-o", target),
        "numpy.loadtxt, as a process": partial(python, "-c", LOADTXT, source),
        "numpy.loadtxt, the call alone": partial(np.loadtxt, source, np.uint32),
    }
    jobs[command]()
    check("midset compress", midset.decompress(target.read_bytes()), values)
    seconds = run.best_seconds(jobs)
    for name, time in seconds.items():
        yield {"Job": name, "Seconds": time, "midset / this": seconds[command] / time}


def zipf_lists(count: int, longest: int, universe: int) -> Iterator[Values]:
    """Lists with the lengths of an inverted index: a few are huge, and most are short."""
    random = np.random.default_rng(8)
    for rank in range(1, count + 1):
        length = longest // rank
        yield random.integers(1, universe // length, length, np.uint32).cumsum(dtype="<u4")


def postings(run: Run, folder: Path) -> Row:
    source, target = folder / "index.docs", folder / "index.midset"
    count, longest = run.scaled(10**6), run.scaled(17_400_000)  # about 250 million words in all
    universe = 4 * longest
    lists = partial(zipf_lists, count, longest, universe)
    with source.open("wb") as file:
        file.write(np.array([1, universe], "<u4"))
        for values in lists():
            file.write(len(values).to_bytes(4, "little") + values.tobytes())
    peak = heap.peak_heap(*COMPRESS, source, "-o", target)
    with midset.Collection.open(target) as collection:
        for stored, values in zip(collection, lists(), strict=True):
            check("midset compress", stored.to_numpy(), values)
    return {
        "Lists": count,
        "Input, MB": source.stat().st_size / heap.MEGABYTE,
        "Output, MB": target.stat().st_size / heap.MEGABYTE,
        "Peak heap, MB": peak / heap.MEGABYTE,
        "Heap / input": peak / source.stat().st_size,
    }
