"""The calls across a collection's sets, each beside what it would take without it."""

from collections.abc import Callable, Iterator
from importlib.util import find_spec
from io import BytesIO
from itertools import combinations_with_replacement

import numpy as np

from benchmarks.codec import check
from benchmarks.corpora import Corpus
from benchmarks.markdown import Row, print_table
from benchmarks.run import Run
from midset import Collection, MidSet

MOST_OVERLAPS = 200  # sets
PAIRS, MOST_DECODED = 100_000, 2 * 10**7
TERMS, QUERIES = 10, 20

Job = Callable[[], object]
Case = tuple[str, Job, str, Job]


def report(run: Run) -> None:
    print_table(
        "Across the sets",
        (row for corpus in run.corpora if len(corpus.sets) > 1 for row in rows(run, corpus)),
        f"`overlaps` is of the first {MOST_OVERLAPS} sets. The unions are {QUERIES} of {TERMS} "
        "sets each, drawn evenly, or in proportion to their sizes as a query's terms are.",
    )


def rows(run: Run, corpus: Corpus) -> Iterator[Row]:
    file, (offsets, values) = BytesIO(), corpus.csr()
    Collection.write(file, values, offsets=offsets)
    sets = Collection.from_bytes(file.getvalue())
    cases = [*overlaps(sets), pairs(run, sets, values), *unions(sets), *one_value(sets, values)]
    for call, job, beside, other in cases:
        seconds = run.best_seconds({"midset": job, "other": other})
        yield {
            "Corpus": corpus.name,
            "Call": call,
            "ms": 1e3 * seconds["midset"],
            "Beside": beside,
            "Ratio": seconds["midset"] / seconds["other"],
        }


def overlaps(sets: Collection) -> Iterator[Case]:
    if not find_spec("pyroaring"):
        return
    from pyroaring import BitMap

    chosen = range(min(len(sets), MOST_OVERLAPS))
    bitmaps = [BitMap(sets.members(i).tolist()) for i in chosen]

    def each_pair() -> list[int]:
        return [a.intersection_cardinality(b) for a, b in combinations_with_replacement(bitmaps, 2)]

    check("overlaps", sets.overlaps(chosen)[np.triu_indices(len(chosen))], each_pair())
    yield "`overlaps`", lambda: sets.overlaps(chosen), "pyroaring, each pair once", each_pair


def pairs(run: Run, sets: Collection, values: np.ndarray) -> Case:
    """There are fewer where `to_csr` would give very many members."""
    random = np.random.default_rng(1)
    count = min(run.scaled(PAIRS), MOST_DECODED * len(sets) // len(values) + 1)
    rows, asked = random.integers(len(sets), size=count), random.choice(values, count)
    expected = [value in sets[row] for row, value in zip(rows[:99], asked[:99], strict=True)]
    check("contains_pairs", sets.contains_pairs(rows, asked)[:99], expected)
    return (
        f"`contains_pairs`, {len(rows):,}",
        lambda: sets.contains_pairs(rows, asked),
        "`to_csr(rows=)`",
        lambda: sets.to_csr(rows=rows),
    )


def unions(sets: Collection) -> Iterator[Case]:
    random, sizes = np.random.default_rng(2), sets.sizes()
    for name, shares in {"evenly": None, "by size": sizes / sizes.sum()}.items():
        yield union_of(sets, name, random.choice(len(sets), (QUERIES, TERMS), p=shares))


def union_of(sets: Collection, name: str, drawn: np.ndarray) -> Case:
    queries = [np.unique(rows) for rows in drawn]
    results = [np.unique(sets.to_csr(rows=rows)[1]) for rows in queries]
    for rows, result in zip(queries, results, strict=True):
        check("union", sets.union(rows).to_numpy(), result)
    return (
        f"`union`, drawn {name}",
        lambda: [sets.union(rows) for rows in queries],
        "`to_csr(rows=)`, and `MidSet` of the result",
        lambda: [(sets.to_csr(rows=q), MidSet(r)) for q, r in zip(queries, results, strict=True)],
    )


def one_value(sets: Collection, values: np.ndarray) -> Iterator[Case]:
    if len(sets) > 10**5:  # the loop would take most of the section's time
        return
    value = int(values[len(values) // 2])

    def loop() -> list[bool]:
        return [value in each for each in sets]

    check("intersection_sizes", sets.intersection_sizes([value]), loop())
    yield (
        "`intersection_sizes([x])`",
        lambda: sets.intersection_sizes([value]),
        "`[x in s for s in c]`",
        loop,
    )
