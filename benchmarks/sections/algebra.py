"""Set algebra, beside decoding its operands and compressing its result."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from operator import and_, or_
from typing import Any

import numpy as np

from benchmarks.codec import check
from benchmarks.corpora import Corpus, Values
from benchmarks.markdown import Row, print_table
from benchmarks.run import Run
from midset import MidSet

SETS = 60


def report(run: Run) -> None:
    print_table(
        "Algebra",
        (row for corpus in run.corpora if len(corpus.sets) > 1 for row in rows(run, corpus)),
        f"The first {SETS} sets of each corpus, in neighbouring pairs or all at once. The floor is "
        "`to_numpy` of the operands, plus `MidSet` of the result's array where there is one. "
        "Times are microseconds, for all the pairs.",
    )


def rows(run: Run, corpus: Corpus) -> Iterator[Row]:
    arrays = corpus.sets[:SETS]
    sets = [MidSet(values) for values in arrays]
    pairs = list(pairwise(sets))
    common = [np.intersect1d(a, b, assume_unique=True) for a, b in pairwise(arrays)]
    either = [np.union1d(a, b) for a, b in pairwise(arrays)]
    sizes = [a.intersection_size(b) for a, b in pairs]
    check("intersection_size", sizes, [len(each) for each in common])
    cases: dict[str, tuple[Callable[..., Any], list[tuple[MidSet, ...]], list[Values]]] = {
        "`intersection_size`": (MidSet.intersection_size, list(pairs), []),
        "`a & b`": (and_, list(pairs), common),
        "`a \\| b`": (or_, list(pairs), either),
        "Union of all the sets": (MidSet.union, [tuple(sets)], [np.unique(np.concatenate(arrays))]),
    }
    for name, (operation, groups, results) in cases.items():
        for group, result in zip(groups, results, strict=False):
            check(name, operation(*group).to_numpy(), result)
        seconds = run.best_seconds(
            {"midset": partial(apply, operation, groups), "Floor": partial(floor, groups, results)}
        )
        yield (
            {"Corpus": corpus.name, "Operation": name}
            | {way: 1e6 * each for way, each in seconds.items()}
            | {"midset / floor": seconds["midset"] / seconds["Floor"]}
        )


def apply(operation: Callable[..., Any], groups: list[tuple[MidSet, ...]]) -> None:
    for group in groups:
        operation(*group)


def floor(groups: list[tuple[MidSet, ...]], results: list[Values]) -> None:
    for group in groups:
        for each in group:
            each.to_numpy()
    for result in results:
        MidSet(result)
