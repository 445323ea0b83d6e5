"""Queries on compressed sets, beside ppef, pyroaring and uncompressed NumPy arrays."""

from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from itertools import cycle, pairwise
from operator import and_
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from benchmarks.codec import check
from benchmarks.corpora import Corpus, Values
from benchmarks.markdown import Row, print_table
from benchmarks.run import Run
from midset import MidSet

Jobs = dict[str, Callable[[], Any]]
COPIES = 200


def report(run: Run) -> None:
    print_table(
        "One query from Python",
        (row for corpus in run.corpora for row in single_queries(run, corpus)),
        "Nanoseconds for a random key or index, on the largest set of each corpus. "
        "ppef has no rank, so its `in` stands beside that. A thread keeps 64 decoded blocks, "
        "which can be all of a set.",
    )
    print_table(
        "One query on a set that is not remembered",
        (forgotten(run, corpus) for corpus in run.corpora),
        f"Nanoseconds for `x in s`, on {COPIES} copies of the same sets in turn.",
    )
    print_table(
        "Each member in order",
        (in_order(run, corpus) for corpus in run.corpora),
        "Nanoseconds for `x in s`, on the same sets.",
    )
    print_table(
        "contains_many",
        (batch(run, corpus) for corpus in run.corpora),
        f"Nanoseconds per key, for {run.scaled(10**6):,} random keys on the same sets.",
    )
    print_table(
        "a & b",
        (intersections(run, corpus) for corpus in run.corpora if len(corpus.sets) > 1),
        "Nanoseconds per pair of neighbouring sets.",
    )
    print_table(
        "Memory of an open set",
        (memory(run, corpus) for corpus in run.corpora),
        "Bits per integer, for the largest set of each corpus.",
    )


def opened(run: Run, values: Values, *peers: str) -> dict[str, Any]:
    """The set in midset and in each of these peers that is installed."""
    return {"midset": MidSet(values)} | {
        peer: import_module(f"benchmarks.peers.{peer}").build(values)
        for peer in peers
        if peer in run.peers
    }


def random_keys(values: Values, count: int) -> Values:
    """Keys from the set's range. None is 0, so that each has a predecessor for Roaring's rank."""
    least, most = max(values[0], 1), max(values[-1], 1)
    return np.random.default_rng(4).integers(least, most, count, values.dtype, endpoint=True)


def verify(query: str, jobs: Jobs, expected: ArrayLike) -> Jobs:
    for name, job in jobs.items():
        check(f"{name}, {query}", job(), expected)
    return jobs


def timed(run: Run, jobs: Jobs, count: int) -> dict[str, object]:
    """Each job's nanoseconds for one of `count` operations, and midset's ratio to the others."""
    times = {name: 1e9 * seconds / count for name, seconds in run.best_seconds(jobs).items()}
    others = [name for name in times if name != "midset"]
    return times | {f"midset / {name}": times["midset"] / times[name] for name in others}


def single_queries(run: Run, corpus: Corpus) -> Iterator[Row]:
    values, count = max(corpus.sets, key=len), run.scaled(20_000)
    sets, key_array = opened(run, values, "ppef", "pyroaring"), random_keys(values, count)
    keys, below = key_array.tolist(), (key_array - 1).tolist()
    indices = np.random.default_rng(5).integers(len(values), size=count).tolist()

    contains = {name: lambda s=s: [x in s for x in keys] for name, s in sets.items()}
    select = {name: lambda s=s: [s[i] for i in indices] for name, s in sets.items()}
    rank = {  # Roaring's rank counts the key itself
        name: lambda s=sets[name], xs=xs: [s.rank(x) for x in xs]
        for name, xs in [("midset", keys), ("pyroaring", below)]
        if name in sets
    }
    queries = {
        "`x in s`": verify("in", contains, np.isin(key_array, values)),
        "`s.rank(x)`": contains | verify("rank", rank, np.searchsorted(values, key_array)),
        "`s[i]`": verify("select", select, values[indices]),
    }
    for query, jobs in queries.items():
        yield {"Corpus": corpus.name, "Query": query} | timed(run, jobs, count)


def forgotten(run: Run, corpus: Corpus) -> Row:
    values = max(corpus.sets, key=len)
    sets, keys = opened(run, values, "ppef"), random_keys(values, run.scaled(20_000))
    data = bytes(sets["midset"])
    # The copies share their bytes, so that the processor's caches favour neither library.
    copies = {name: [s] for name, s in sets.items()}
    copies["midset"] = [MidSet.from_bytes(data) for _ in range(COPIES)]
    asked = {name: list(zip(keys.tolist(), cycle(each))) for name, each in copies.items()}
    jobs = {name: lambda each=each: [x in s for x, s in each] for name, each in asked.items()}
    verify("in", jobs, np.isin(keys, values))
    return {"Corpus": corpus.name} | timed(run, jobs, len(keys))


def in_order(run: Run, corpus: Corpus) -> Row:
    values = max(corpus.sets, key=len)
    sets, keys = opened(run, values, "pyroaring"), values.tolist()
    jobs = {name: lambda s=s: [x in s for x in keys] for name, s in sets.items()}
    verify("in", jobs, np.ones(len(keys), bool))
    return {"Corpus": corpus.name} | timed(run, jobs, len(keys))


def batch(run: Run, corpus: Corpus) -> Row:
    values = max(corpus.sets, key=len)
    sets, keys = opened(run, values, "pyroaring"), random_keys(values, run.scaled(10**6))
    jobs: Jobs = {"midset": partial(sets["midset"].contains_many, keys)}
    if "pyroaring" in sets:  # it has no batch call
        jobs["pyroaring"] = lambda s=sets["pyroaring"]: [x in s for x in keys.tolist()]
    verify("contains_many", jobs, np.isin(keys, values))
    jobs["searchsorted"] = partial(np.searchsorted, values, keys)
    return {"Corpus": corpus.name} | timed(run, jobs, len(keys))


def intersections(run: Run, corpus: Corpus) -> Row:
    sets = [opened(run, values, "pyroaring") for values in corpus.sets]
    ways = {name: (and_, [each[name] for each in sets]) for name in sets[0]}
    intersect_unique = partial(np.intersect1d, assume_unique=True)
    ways["intersect1d"] = np.intersect1d, corpus.sets
    ways["intersect1d, assume_unique"] = intersect_unique, corpus.sets

    def neighbours(intersect: Callable[[Any, Any], Any], operands: list[Any]) -> list[Any]:
        return [intersect(a, b) for a, b in pairwise(operands)]

    expected = neighbours(intersect_unique, corpus.sets)
    for name in sets[0]:
        for answer, members in zip(neighbours(*ways[name]), expected, strict=True):
            check(f"{name}, &", list(answer), members)
    jobs: Jobs = {name: partial(neighbours, *way) for name, way in ways.items()}
    return {"Corpus": corpus.name} | timed(run, jobs, len(expected))


def memory(run: Run, corpus: Corpus) -> Row:
    values = max(corpus.sets, key=len)
    data = bytes(MidSet(values))
    s = MidSet.from_bytes(data)
    s.contains_many(values)  # in case a query builds something that the set then keeps
    sizes = {"Stored": len(data), "Beyond the stored bytes": s.nbytes - len(data)}
    if "pyroaring" in run.peers:
        sizes["pyroaring, stored"] = len(run.peers["pyroaring"].compress(values))
    bits = {name: 8 * size / len(values) for name, size in sizes.items()}
    return {"Corpus": corpus.name, "Members": len(values)} | bits
