"""The command on 10^7 and 10^8 shuffled edges, which take 1.6 GB of text in a temporary folder."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np

import midset
from benchmarks import heap
from benchmarks.codec import check
from benchmarks.corpora import Values
from benchmarks.markdown import print_table
from benchmarks.run import Run
from midset._files.text.writing import as_columns

HEAVY = True
DEGREE = 16
CHUNK = 1 << 20
CHECKED = 1000  # nodes


def report(run: Run) -> None:
    if not heap.MEASURABLE:
        print(heap.NOT_MEASURABLE)
        return
    counts = run.scaled(10**7), run.scaled(10**8)
    with TemporaryDirectory() as folder:
        figures = [measure(count, Path(folder)) for count in counts]
    rows = [
        {
            "Edges": count,
            "Peak heap, MB": peak / heap.MEGABYTE,
            "Each edge, ns": 1e9 * each,
            "Each edge / first row": each / figures[0][1],
        }
        for count, (peak, each) in zip(counts, figures, strict=True)
    ]
    print_table(
        "Compressing an edge list",
        rows,
        f"`midset compress --from edges`, run once as a process, on {DEGREE} random edges a node.",
    )


def shuffled_edges(count: int) -> Iterator[tuple[Values, Values]]:
    random, nodes = np.random.default_rng(9), count // DEGREE + 1
    for done in range(0, count, CHUNK):
        yield tuple(random.integers(0, nodes, (2, min(CHUNK, count - done)), np.uint32))


def measure(count: int, folder: Path) -> tuple[int, float]:
    """The peak heap, and the seconds for each edge."""
    source, target = folder / "graph.txt", folder / "graph.midset"
    kept = []
    with source.open("wb") as file:
        for sources, targets in shuffled_edges(count):
            file.write(as_columns([sources, targets], b"\t"))
            kept.append(np.column_stack([sources, targets])[sources < CHECKED])
    start = perf_counter()
    peak = heap.peak_heap("-m", "midset", "compress", "-qf", "--from=edges", source, "-o", target)
    seconds = perf_counter() - start
    with midset.Collection.open(target) as graph:
        offsets, members = graph.to_csr(rows=range(min(CHECKED, len(graph))))
    expected = np.unique(np.concatenate(kept), axis=0)
    check("The sources", np.repeat(np.arange(len(offsets) - 1), np.diff(offsets)), expected[:, 0])
    check("The targets", members, expected[:, 1])
    return peak, seconds / count
