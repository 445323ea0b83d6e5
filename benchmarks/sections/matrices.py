"""Collections of many short sets, beside SciPy's .npz and WebGraph, and on two threads."""

from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import midset
from benchmarks.codec import check
from benchmarks.corpora import Corpus
from benchmarks.markdown import Row, print_table
from benchmarks.run import Run
from benchmarks.sections.collections import read_all, verify

QUERIES = 20_000
SHORT = 100  # corpora with more members in a set, on average, are left out


def report(run: Run) -> None:
    corpora = [corpus for corpus in run.corpora if corpus.count <= SHORT * len(corpus.sets)]
    with TemporaryDirectory() as name:
        folder = Path(name)
        print_table(
            "Many short sets",
            (whole_file(run, corpus, folder) for corpus in corpora),
            "From and to CSR arrays, opening included. SciPy has a Boolean matrix with 32-bit "
            "indices.",
        )
        print_table(
            "One set at random",
            (single_sets(run, corpus, folder / "sets.midset") for corpus in corpora),
            "WebGraph's call is `list(graph.successors(i))`.",
        )


def whole_file(run: Run, corpus: Corpus, folder: Path) -> Row:
    (offsets, values), path, npz = corpus.csr(), folder / "sets.midset", folder / "matrix.npz"
    write = partial(midset.Collection.write, path, values, corpus.universe, offsets=offsets)
    write()
    verify(path, offsets, values)
    jobs = {
        "write": write,
        "write, 2": partial(write, threads=2),
        "to_csr": partial(read_all, path),
        "to_csr, 2": partial(read_all, path, threads=2),
    }
    if find_spec("scipy"):
        from scipy import sparse

        cells = np.ones(len(values), bool), values.astype(np.int32), offsets.astype(np.int32)
        matrix = sparse.csr_array(cells, shape=(len(offsets) - 1, corpus.universe))
        jobs |= {
            "save": partial(sparse.save_npz, npz, matrix),
            "load": partial(sparse.load_npz, npz),
        }
    seconds = run.best_seconds(jobs)
    row = {
        "Corpus": corpus.name,
        "Bits": 8 * path.stat().st_size / corpus.count,
        "write, ns": 1e9 * seconds["write"] / corpus.count,
        "to_csr, ns": 1e9 * seconds["to_csr"] / corpus.count,
    }
    if "save" in seconds:
        row[".npz, bits"] = 8 * npz.stat().st_size / corpus.count
        row["write / save_npz"] = seconds["write"] / seconds["save"]
        row["to_csr / load_npz"] = seconds["to_csr"] / seconds["load"]
    for job in ("write", "to_csr"):
        row[f"{job}, 2 threads / 1"] = seconds[f"{job}, 2"] / seconds[job]
    return row


def single_sets(run: Run, corpus: Corpus, path: Path) -> Row:
    offsets, values = corpus.csr()
    midset.Collection.write(path, values, corpus.universe, offsets=offsets)
    sets = midset.Collection.open(path)
    rows = np.random.default_rng(7).integers(len(sets), size=run.scaled(QUERIES)).tolist()
    calls = {"members(i)": lambda i: sets.members(i), "c[i]": lambda i: sets[i]}
    if run.graphs and (run.graphs / f"{corpus.name}.graph").exists():
        from webgraph import BvGraph

        graph = BvGraph(str(run.graphs / corpus.name))
        calls["WebGraph"] = lambda i: list(graph.successors(i))
    expected = np.concatenate([values[offsets[i] : offsets[i + 1]] for i in rows])
    for name, call in calls.items():
        check(name, [member for i in rows for member in call(i)], expected)
    seconds = run.best_seconds({name: partial(each, call, rows) for name, call in calls.items()})
    row = {"Corpus": corpus.name}
    row |= {f"{name}, µs": 1e6 * time / len(rows) for name, time in seconds.items()}
    if "WebGraph" in seconds:
        row["members(i) / WebGraph"] = seconds["members(i)"] / seconds["WebGraph"]
    return row


def each(call: Callable[[int], object], rows: list[int]) -> None:
    for i in rows:
        call(i)
