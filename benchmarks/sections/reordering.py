"""Better numbers for the ids: what they save, and what it costs to find and to read them."""

import io
from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import midset
from benchmarks import heap
from benchmarks.codec import check
from benchmarks.corpora import Corpus, Values
from benchmarks.markdown import Row, print_table
from benchmarks.run import Run

HEAVY = True
Csr = tuple[Values, Values]  # offsets and values

# The input is mapped from files, which keeps it out of the heap.
LOAD = (
    "import sys, numpy, midset; "
    "offsets, values = (numpy.load(path, mmap_mode='r') for path in sys.argv[1:])"
)


def report(run: Run) -> None:
    made = communities(run.scaled(30_000))
    corpora = {each.name: each.csr() for each in run.corpora} | {"communities": made}
    graphs = [*(each.name for each in run.corpora if is_graph(each)), "communities"]
    print_table(
        "Reordered collections",
        (stored(run, name, csr, name in graphs) for name, csr in corpora.items()),
        "Bits per integer of the whole file. `reorder=True` has the order in it; those who "
        "renumber with `find_order` keep none. The times of `to_csr` include opening the file.",
    )
    print_table(
        "find_order on a graph",
        (finding(run, name, corpora[name]) for name in graphs),
        "`save_npz` is SciPy's, of the same matrix, compressed. The allowance of memory is 16 "
        "bytes for each member, 48 for each id and set, and 64 MB.",
    )
    print_table("find_order on ten times the members", growth(run, made))


def communities(nodes: int) -> Csr:
    """A graph with groups within groups, five edges to a node, and ids in no useful order."""
    random = np.random.default_rng(8)
    these = np.repeat(np.arange(nodes), 5)
    those = (these + random.zipf(1.3, len(these))) % nodes
    names = random.permutation(nodes)
    edges = np.unique(names[np.r_[these, those]] * nodes + names[np.r_[those, these]])
    return edges.searchsorted(nodes * np.arange(nodes + 1)), (edges % nodes).astype(np.uint32)


def is_graph(corpus: Corpus) -> bool:
    return len(corpus.csr()[0]) - 1 == corpus.universe


def renumbered(csr: Csr, graph: bool) -> Csr:
    offsets, values = csr
    order = midset.find_order(values, offsets=offsets, graph=graph)
    rows, ascending = np.repeat(np.arange(len(offsets) - 1), np.diff(offsets)), order.argsort()
    columns = ascending[order[ascending].searchsorted(values)]
    rows = ascending[rows] if graph else rows
    sizes = np.bincount(rows, minlength=len(offsets) - 1)
    return np.r_[0, sizes.cumsum()], columns[np.lexsort((columns, rows))].astype(np.uint32)


def written(csr: Csr, reorder: bool = False) -> bytes:
    file = io.BytesIO()
    midset.Collection.write(file, csr[1], offsets=csr[0], reorder=reorder)
    return file.getvalue()


def read_all(data: bytes) -> Csr:
    return midset.Collection.from_bytes(data).to_csr()


def stored(run: Run, name: str, csr: Csr, graph: bool) -> Row:
    count = len(csr[1])
    plain, reordered = written(csr), written(csr, reorder=True)
    for answer, expected in zip(read_all(reordered), csr, strict=True):
        check(f"midset, {name} reordered", answer, expected)
    free = written(renumbered(csr, graph))
    seconds = run.best_seconds({data: partial(read_all, data) for data in (plain, reordered)})
    return {
        "Corpus": name,
        "As given": 8 * len(plain) / count,
        "reorder=True": 8 * len(reordered) / count,
        "Renumbered": 8 * len(free) / count,
        "to_csr, reordered / as given": seconds[reordered] / seconds[plain],
    }


def ordering(csr: Csr, threads: int = 1) -> partial[Values]:
    return partial(midset.find_order, csr[1], offsets=csr[0], graph=True, threads=threads)


def finding(run: Run, name: str, graph: Csr) -> Row:
    offsets, values = graph
    jobs = {"one": ordering(graph), "two": ordering(graph, threads=2)}
    check(f"midset, the order of {name} on two threads", jobs["two"](), jobs["one"]())
    if find_spec("scipy"):
        from scipy import sparse

        nodes = len(offsets) - 1
        parts = np.ones(len(values), bool), values.astype(np.int32), offsets.astype(np.int32)
        matrix = sparse.csr_array(parts, shape=(nodes, nodes))
        jobs["save_npz"] = lambda: sparse.save_npz(io.BytesIO(), matrix)
    seconds = run.best_seconds(jobs)
    row = {"Graph": name, "ns per member": 1e9 * seconds["one"] / len(values)}
    if "save_npz" in seconds:
        row["One thread / save_npz"] = seconds["one"] / seconds["save_npz"]
    row["Two threads / one"] = seconds["two"] / seconds["one"]
    if heap.MEASURABLE:
        peak, allowance = peak_memory(graph), 16 * len(values) + 96 * len(offsets) + 64 * 10**6
        row |= {"Peak heap, MB": peak / heap.MEGABYTE, "Peak / allowance": peak / allowance}
    return row


def peak_memory(graph: Csr) -> int:
    with TemporaryDirectory() as folder:
        paths = Path(folder, "offsets.npy"), Path(folder, "values.npy")
        for path, array in zip(paths, graph, strict=True):
            np.save(path, array)
        work = f"{LOAD}; midset.find_order(values, offsets=offsets, graph=True, threads=2)"
        return max(heap.peak_heap("-c", work, *paths) - heap.peak_heap("-c", LOAD, *paths), 0)


def growth(run: Run, small: Csr) -> Iterator[Row]:
    graphs = small, communities(10 * (len(small[0]) - 1))
    few, many = run.best_seconds(dict(enumerate(map(ordering, graphs)))).values()
    yield {
        "Members": f"{len(graphs[0][1]):,} and {len(graphs[1][1]):,}",
        "Smaller, s": few,
        "Larger, s": many,
        "Larger / smaller": many / few,
    }
