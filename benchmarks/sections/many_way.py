"""Algebra on very many sets: whatever their sizes, its time follows their number."""

from collections.abc import Callable, Iterator
from functools import partial
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.codec import check
from benchmarks.corpora import uniform
from benchmarks.markdown import Row, print_table
from benchmarks.run import Run
from midset import Collection, MidSet
from midset._cli import main

GIANT, TINY_SETS, SHARDS, COMBINED, RANGES = 10**7, 50_000, 10**4, 10**5, 1000

Job = Callable[[], object]
Case = tuple[str, Job, str, Job]


def report(run: Run) -> None:
    with TemporaryDirectory() as folder:
        cases = [*unions(run), *commands(run, Path(folder)), *ranges(run)]
        print_table("Many operands", (row(run, *case) for case in cases))


def row(run: Run, name: str, job: Job, beside: str, other: Job) -> Row:
    seconds = run.best_seconds({"job": job, "other": other})
    ratio = seconds["job"] / seconds["other"]
    return {"Job": name, "ms": 1e3 * seconds["job"], "Beside": beside, "Ratio": ratio}


def unions(run: Run) -> Iterator[Case]:
    members = uniform(run.scaled(GIANT))
    giant, random = MidSet(members), np.random.default_rng(1)
    tiny = [MidSet(each) for each in random.integers(members[-1], size=(run.scaled(TINY_SETS), 3))]
    shards = [MidSet(each) for each in np.array_split(members, run.scaled(SHARDS))]

    def in_two_steps() -> MidSet:
        return giant | MidSet().union(*tiny)

    check("union", giant.union(*tiny).to_numpy(), in_two_steps().to_numpy())
    check("union", MidSet.union(*shards).to_numpy(), members)
    two_steps = "`giant \\| MidSet().union(*tiny)`"
    yield "`giant.union(*tiny)`", partial(giant.union, *tiny), two_steps, in_two_steps
    name, job = f"The union of the giant's {len(shards):,} shards", partial(MidSet.union, *shards)
    yield name, job, two_steps, in_two_steps
    yield name, job, "A tenth of them", partial(MidSet.union, *shards[: len(shards) // 10 + 1])


def commands(run: Run, folder: Path) -> Iterator[Case]:
    """The command runs in this process, so neither side pays for starting Python."""
    rows = np.random.default_rng(2).integers(2**30, size=(run.scaled(COMBINED), 20))
    path, tenth, output = (str(folder / f"{name}.midset") for name in ("all", "tenth", "output"))
    Collection.write(path, rows)
    Collection.write(tenth, rows[: len(rows) // 10 + 1])
    with Collection.open(path) as collection:
        sets = list(collection)
    values, times = np.unique(collection_members(path), return_counts=True)
    for operation, expected in {"or": values, "xor": values[times % 2 == 1]}.items():

        def combine(path: str, operation: str = operation) -> None:
            main(["combine", operation, path, "-f", "-o", output])

        combine(path)
        check(operation, MidSet.from_bytes(Path(output).read_bytes()).to_numpy(), expected)
        name, job = f"`midset combine {operation}` of {len(rows):,} sets", partial(combine, path)
        yield name, job, "`MidSet.union` of them, open", partial(MidSet.union, *sets)
        yield name, job, "A tenth of them", partial(combine, tenth)


def collection_members(path: str) -> np.ndarray:
    with Collection.open(path) as collection:
        return collection.to_csr()[1]


def ranges(run: Run) -> Iterator[Case]:
    def sizes(length: int) -> Job:
        file = BytesIO()
        Collection.write(file, [range(i, i + length) for i in range(run.scaled(RANGES))])
        sets, query = Collection.from_bytes(file.getvalue()), MidSet(range(0, 10**6, 1000))
        return partial(sets.intersection_sizes, query)

    yield "`intersection_sizes` of ranges of 10^6", sizes(10**6), "Of 2 * 10^6", sizes(2 * 10**6)
