"""Finding a zero of a bit vector, beside finding a one."""

import numpy as np

from benchmarks.codec import check
from benchmarks.corpora import Corpus
from benchmarks.markdown import Row, print_table
from benchmarks.run import Run
from midset import MidSet


def report(run: Run) -> None:
    print_table(
        "select_absent",
        filter(None, (selects(run, corpus) for corpus in run.corpora)),
        "Nanoseconds for a random rank, from Python, on the largest set of each corpus. The "
        "non-members that are asked for lie between its first member and its last.",
    )


def selects(run: Run, corpus: Corpus) -> Row | None:
    values = max(corpus.sets, key=len)
    heights = values.astype(np.uint64) - np.arange(len(values), dtype=np.uint64)
    if heights[0] == heights[-1]:
        return None
    random, count, members = np.random.default_rng(9), run.scaled(10_000), MidSet(values)
    ones = random.integers(0, len(values), count).tolist()
    ranks = random.integers(heights[0], heights[-1], count, np.uint64)
    zeros = ranks.tolist()
    jobs = {
        "s[i]": lambda: [members[i] for i in ones],
        "select_absent": lambda: [members.select_absent(i) for i in zeros],
    }
    expected = ranks + heights.searchsorted(ranks, "right").astype(np.uint64)
    check("midset, s[i]", jobs["s[i]"](), values[ones])
    check("midset, select_absent", jobs["select_absent"](), expected)
    seconds = run.best_seconds(jobs)
    return (
        {"Corpus": corpus.name}
        | {name: 1e9 * time / count for name, time in seconds.items()}
        | {"select_absent / s[i]": seconds["select_absent"] / seconds["s[i]"]}
    )
