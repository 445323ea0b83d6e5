"""Reading a part of a file, through a file object; and single reads on two threads."""

import io
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from benchmarks.codec import check
from benchmarks.corpora import Corpus, Values
from benchmarks.markdown import Row, print_table
from benchmarks.run import Run
from midset import Collection

HEAVY = True
_TRIES = 25


class Metered(io.FileIO):
    reads = moved = 0

    def read(self, size: int | None = -1) -> bytes:
        data = super().read(size)
        self.reads, self.moved = self.reads + 1, self.moved + len(data)
        return data


def report(run: Run) -> None:
    with TemporaryDirectory() as folder:
        paths = {corpus.name: Path(folder, f"{k}.midset") for k, corpus in enumerate(run.corpora)}
        for corpus in run.corpora:
            offsets, values = corpus.csr()
            Collection.write(paths[corpus.name], values, offsets=offsets, keys=corpus.terms)
        print_table(
            "Opening a file object to read one set",
            first_reads(run, paths, Path(folder, "short.midset")),
            f"The worst of {_TRIES} sets at random, each from a file that is opened anew.",
        )
        print_table(
            "`to_csr` through a file object",
            (whole(run, corpus, paths[corpus.name]) for corpus in run.corpora),
            "Both include opening the file.",
        )
        has_gil = getattr(sys, "_is_gil_enabled", lambda: True)()
        print_table(
            f"`members(i)` on threads, {'with' if has_gil else 'with no'} GIL",
            (on_threads(run, corpus, paths[corpus.name]) for corpus in run.corpora),
            "The same reads at random positions, done by one thread or shared between two.",
        )


def first_reads(run: Run, paths: dict[str, Path], path: Path) -> Iterator[Row]:
    for corpus in run.corpora:
        if corpus.terms:
            yield one_set(
                f"{corpus.name}, by term", paths[corpus.name], *corpus.csr(), corpus.terms
            )
    random, count = np.random.default_rng(9), run.scaled(10**7)
    offsets = np.append(0, random.integers(1, 8, count).cumsum())
    sums = random.integers(1, 2**17, offsets[-1], np.uint32).cumsum(dtype=np.uint32)
    values = sums - np.repeat(np.append(np.uint32(0), sums)[offsets[:-1]], np.diff(offsets))
    for way, keys in ("position", None), ("integer key", random.integers(1, 200, count).cumsum()):
        Collection.write(path, values, offsets=offsets, keys=keys, threads=2)
        yield one_set(f"Short sets, by {way}", path, offsets, values, keys)


def one_set(name: str, path: Path, offsets: Values, values: Values, keys: Any) -> Row:
    reads = moved = 0
    for i in np.random.default_rng(10).integers(len(offsets) - 1, size=_TRIES).tolist():
        with Metered(path) as file:
            collection = Collection.open(file)
            found = collection[i] if keys is None else collection.by_key[keys[i]]
            check("midset, one set", found.to_numpy(), values[offsets[i] : offsets[i + 1]])
        reads, moved = max(reads, file.reads), max(moved, file.moved)
    size = path.stat().st_size
    return {
        "File": name,
        "Sets": len(offsets) - 1,
        "File, KiB": size >> 10,
        "KiB read": -(-moved >> 10),
        "Reads": reads,
    }


def whole(run: Run, corpus: Corpus, path: Path) -> Row:
    def through_file() -> Values:
        with Metered(path) as file:
            return Collection.open(file).to_csr()[1]

    def mapped() -> Values:
        return Collection.open(path).to_csr()[1]

    check("midset, file object", through_file(), mapped())
    seconds = run.best_seconds({"file": through_file, "mapped": mapped})
    return {"Corpus": corpus.name, "File object / mapped": seconds["file"] / seconds["mapped"]}


def on_threads(run: Run, corpus: Corpus, path: Path) -> Row:
    collection = Collection.open(path)
    # Fewer of longer sets, so that each corpus takes about as long.
    count = run.scaled(10**5) * 100 // (100 + corpus.count // len(collection)) + 2
    positions = np.random.default_rng(11).integers(len(collection), size=count)

    def read(share: Values) -> None:
        for position in share.tolist():
            collection.members(position)

    def shared_among(threads: int) -> None:
        list(pool.map(read, np.array_split(positions, threads)))

    with ThreadPoolExecutor(2) as pool:
        seconds = run.best_seconds({threads: partial(shared_among, threads) for threads in (1, 2)})
    return {
        "Corpus": corpus.name,
        "One thread, µs": 1e6 * seconds[1] / count,
        "Two threads / one": seconds[2] / seconds[1],
    }
