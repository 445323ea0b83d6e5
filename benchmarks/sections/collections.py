"""Many sets in one file: its size, decoding all of it, and opening it for one set."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import midset
from benchmarks.codec import check
from benchmarks.corpora import Corpus, Values
from benchmarks.markdown import Row, print_table
from benchmarks.run import Run


def report(run: Run) -> None:
    with TemporaryDirectory() as folder:
        path = Path(folder, "sets.midset")
        print_table(
            "Collections",
            (whole_corpus(run, corpus, path) for corpus in run.corpora),
            "Figures are per integer. The file includes its index and checksums, and the time of "
            "`to_csr` includes opening it. pcodec codes the same sets one by one.",
        )
        print_table("Opening a collection to read one set", [one_of_many(run, path)])


def read_all(path: Path, threads: int = 1) -> tuple[Values, Values]:
    with midset.Collection.open(path) as collection:  # anew, so that the checksums are in the time
        return collection.to_csr(threads=threads)


def read_one(path: Path, index: int) -> Values:
    with midset.Collection.open(path) as collection:
        return collection[index].to_numpy()


def verify(path: Path, offsets: Values, values: Values) -> None:
    for answer, expected in zip(read_all(path), (offsets, values), strict=True):
        check("midset, to_csr", answer, expected)


def whole_corpus(run: Run, corpus: Corpus, path: Path) -> Row:
    offsets, values = corpus.csr()
    midset.Collection.write(path, values, corpus.universe, offsets=offsets)
    verify(path, offsets, values)
    sizes = {
        "File": path.stat().st_size,
        "Set by set": sum(len(midset.compress(values)) for values in corpus.sets),
    }
    jobs = {"to_csr": partial(read_all, path)}
    if pcodec := run.peers.get("pcodec"):
        stored = pcodec.verified(corpus)
        sizes["pcodec"] = sum(map(len, stored))
        jobs["pcodec"] = partial(pcodec.decompress_all, stored)
    seconds = run.best_seconds(jobs)
    return (
        {"Corpus": corpus.name}
        | {f"{name}, bits": 8 * size / corpus.count for name, size in sizes.items()}
        | {f"{name}, ns": 1e9 * time / corpus.count for name, time in seconds.items()}
        | ({"to_csr / pcodec": seconds["to_csr"] / seconds["pcodec"]} if pcodec else {})
    )


def short_sets(count: int) -> tuple[Values, Values]:
    """Sets of 1 to 19 members with random gaps, in CSR form."""
    random = np.random.default_rng(6)
    lengths = random.integers(1, 20, count)
    offsets = np.concatenate([[0], lengths.cumsum()])
    totals = random.integers(1, 1000, offsets[-1] + 1, np.uint32).cumsum(dtype=np.uint32)
    return offsets, totals[1:] - np.repeat(totals[offsets[:-1]], lengths)  # each starts afresh


def one_of_many(run: Run, path: Path) -> Row:
    count = run.scaled(10**6)
    offsets, values = short_sets(count)
    midset.Collection.write(path, values, offsets=offsets)
    verify(path, offsets, values)
    middle = count // 2
    check("midset, one set", read_one(path, middle), values[offsets[middle] : offsets[middle + 1]])
    seconds = run.best_seconds(
        {"one": partial(read_one, path, middle), "all": partial(read_all, path)}
    )
    return {
        "Sets": count,
        "Open and read one, ms": 1e3 * seconds["one"],
        "to_csr, ms": 1e3 * seconds["all"],
        "One / to_csr": seconds["one"] / seconds["all"],
    }
