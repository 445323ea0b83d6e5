"""Similar sets that lie far apart: what an order of the sets and a longer reach save."""

import io
from time import perf_counter

import midset
from benchmarks.codec import check
from benchmarks.corpora import Corpus
from benchmarks.markdown import Row, print_table
from benchmarks.run import Run

HEAVY = True
WAYS = {"Default": {}, "block=4096": {"block": 4096}, "reorder=True": {"reorder": True}}


def report(run: Run) -> None:
    print_table(
        "Far sets",
        map(sizes, run.corpora),
        "Bits per integer of the whole file, with its orders. The times are of one write.",
    )


def sizes(corpus: Corpus) -> Row:
    offsets, values = corpus.csr()
    row, seconds = {"Corpus": corpus.name}, {}
    for name, options in WAYS.items():
        file, start = io.BytesIO(), perf_counter()
        midset.Collection.write(file, values, offsets=offsets, **options)
        seconds[name] = perf_counter() - start
        answers = midset.Collection.from_bytes(file.getvalue()).to_csr()
        for answer, expected in zip(answers, (offsets, values), strict=True):
            check(f"midset, {corpus.name} with {name}", answer, expected)
        row[name] = 8 * file.tell() / corpus.count
    usual = seconds.pop("Default")
    return row | {f"write, {name} / default": time / usual for name, time in seconds.items()}
