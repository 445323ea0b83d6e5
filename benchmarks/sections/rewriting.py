"""Collections made from others: transposing, and merging and writing long runs."""

from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks import heap
from benchmarks.codec import check
from benchmarks.corpora import Corpus
from benchmarks.markdown import Row, print_table
from benchmarks.run import Run
from benchmarks.sections.matrices import SHORT
from midset import Collection

DEGREE = 10
TRANSPOSE = "import sys, midset; midset.Collection.open(sys.argv[1]).transpose(sys.argv[2])"


def report(run: Run) -> None:
    with TemporaryDirectory() as name:
        source, target = Path(name, "source"), Path(name, "target")
        if find_spec("scipy"):
            short = [corpus for corpus in run.corpora if corpus.count <= SHORT * len(corpus.sets)]
            print_table(
                "Transposing",
                (beside_scipy(run, corpus, source, target) for corpus in short),
                "Through SciPy is `to_scipy`, SciPy's transposition, and `write`.",
            )
        print_table(
            "Transposing ten times the sets",
            growth(run, source, target),
            f"Random graphs with {DEGREE} edges from each node.",
        )
        if heap.MEASURABLE:
            print_table("Peak heap of transposing", [peak_memory(run, source, target)])
        print_table(
            "Runs twice as long",
            runs(run, target),
            "Set i of 1,000 is `range(i, i + length)`.",
        )


def beside_scipy(run: Run, corpus: Corpus, source: Path, target: Path) -> Row:
    offsets, values = corpus.csr()
    Collection.write(source, values, corpus.universe, offsets=offsets)
    other = target.with_name("other")
    jobs = {
        "midset": lambda: Collection.open(source).transpose(target),
        "SciPy": lambda: Collection.write(other, Collection.open(source).to_scipy().T.tocsr()),
    }
    seconds = run.best_seconds(jobs)
    for ours, theirs in zip(*(Collection.open(p).to_csr() for p in (target, other)), strict=True):
        check(f"transpose, {corpus.name}", ours, theirs)
    return {
        "Corpus": corpus.name,
        "transpose, ns": 1e9 * seconds["midset"] / corpus.count,
        "transpose / through SciPy": seconds["midset"] / seconds["SciPy"],
    }


def write_graph(path: Path, nodes: int) -> None:
    targets = np.random.default_rng(0).integers(nodes, size=(nodes, DEGREE), dtype=np.uint32)
    Collection.write(path, targets.ravel(), offsets=np.arange(nodes + 1, dtype=np.int64) * DEGREE)


def growth(run: Run, source: Path, target: Path) -> Iterator[Row]:
    jobs: dict[int, Callable[[], None]] = {}
    for nodes in run.scaled(10**5), 10 * run.scaled(10**5):
        write_graph(path := source.with_name(str(nodes)), nodes)
        jobs[nodes] = partial(Collection.open(path).transpose, target)
    (few, short), (many, long) = run.best_seconds(jobs).items()
    yield {f"{few:,} sets, s": short, f"{many:,} sets, s": long, "Larger / smaller": long / short}


def peak_memory(run: Run, source: Path, target: Path) -> Row:
    write_graph(source, nodes := run.scaled(10**8 // DEGREE))
    peak = heap.peak_heap("-c", TRANSPOSE, source, target)
    return {"Members": nodes * DEGREE, "Peak, MB": peak / heap.MEGABYTE}


def runs(run: Run, target: Path) -> Iterator[Row]:
    calls: dict[str, Callable[[Collection], object]] = {
        "merge": lambda c: Collection.merge(target, [c, c]),
        "merge, remove=": lambda c: Collection.merge(target, [c], remove=[2000]),
        "write": lambda c: Collection.write(target, c),
    }
    inputs = {}
    for length in run.scaled(10**6), 2 * run.scaled(10**6):
        Collection.write(target, (range(i, i + length) for i in range(1000)))
        inputs[length] = Collection.from_bytes(target.read_bytes())
    for name, call in calls.items():
        seconds = run.best_seconds({length: partial(call, c) for length, c in inputs.items()})
        short, long = seconds.values()
        times = {f"Length {length:,}, ms": 1e3 * time for length, time in seconds.items()}
        yield {"Call": name, **times, "Longer / shorter": long / short}
