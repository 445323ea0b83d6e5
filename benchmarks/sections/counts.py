"""Sets with counts, beside the same sets without them, Parquet and SciPy's .npz."""

import io
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec

import numpy as np

import midset
from benchmarks.codec import check
from benchmarks.corpora import Corpus, Values
from benchmarks.markdown import Row, print_table
from benchmarks.run import Run
from benchmarks.sections.matrices import QUERIES, each
from benchmarks.sections.parquet import write_parquet


def report(run: Run) -> None:
    corpora = [corpus for corpus in run.corpora if corpus.counts is not None]
    print_table(
        "The size of sets with counts",
        map(sizes, corpora),
        "Bits for each member, of the whole file. The entropy is that of the counts, each taken "
        "alone. Parquet has two columns of lists under zstd, with delta encoding for the "
        "members and a dictionary for the counts.",
    )
    print_table(
        "The time that counts take",
        (times(run, corpus) for corpus in corpora),
        "Each ratio is to the same call on a file without counts. Opening is included.",
    )


def written(corpus: Corpus, counts: Values | bool) -> bytes:
    (offsets, values), file = corpus.csr(), io.BytesIO()
    midset.Collection.write(file, values, offsets=offsets, counts=counts)
    return file.getvalue()


def sizes(corpus: Corpus) -> Row:
    (offsets, values), counts = corpus.csr(), corpus.counts
    shares = np.unique(counts, return_counts=True)[1] / len(counts)
    files = {"midset": written(corpus, counts), "The sets alone": written(corpus, False)}
    if find_spec("pyarrow"):
        files["Parquet"] = write_parquet(offsets, values, counts)
    if find_spec("scipy"):
        from scipy import sparse

        cells = counts.astype(np.int32), values.astype(np.int32), offsets.astype(np.int32)
        sparse.save_npz(file := io.BytesIO(), sparse.csr_array(cells))
        files[".npz"] = file.getvalue()
    bits = {name: 8 * len(data) / corpus.count for name, data in files.items()}
    return {"Corpus": corpus.name, **bits, "Entropy": float(-shares @ np.log2(shares))}


def times(run: Run, corpus: Corpus) -> Row:
    (offsets, values), counts = corpus.csr(), corpus.counts
    counted, bare = written(corpus, counts), written(corpus, False)

    def write(counts: Values | bool) -> None:
        midset.Collection.write(io.BytesIO(), values, offsets=offsets, counts=counts)

    def read(data: bytes, counts: bool) -> tuple[Values, ...]:
        return midset.Collection.from_bytes(data).to_csr(counts=counts)

    for answer, expected in zip(read(counted, True), (offsets, values, counts), strict=True):
        check(f"counts, {corpus.name}", answer, expected)
    sets = midset.Collection.from_bytes(counted)
    rows = np.random.default_rng(7).integers(len(sets), size=run.scaled(QUERIES)).tolist()
    jobs: dict[str, Callable[[], object]] = {
        "write": partial(write, counts),
        "write, bare": partial(write, False),
        "to_csr": partial(read, counted, True),
        "to_csr of the sets": partial(read, counted, False),
        "to_csr, bare": partial(read, bare, False),
        "counts(i)": partial(each, sets.counts, rows),
        "members(i)": partial(each, sets.members, rows),
        "members(i), bare": partial(each, midset.Collection.from_bytes(bare).members, rows),
    }
    seconds = run.best_seconds(jobs)
    return {
        "Corpus": corpus.name,
        "write": seconds["write"] / seconds["write, bare"],
        "to_csr": seconds["to_csr"] / seconds["to_csr, bare"],
        "to_csr of the sets alone": seconds["to_csr of the sets"] / seconds["to_csr, bare"],
        "members(i)": seconds["members(i)"] / seconds["members(i), bare"],
        "counts(i), µs": 1e6 * seconds["counts(i)"] / len(rows),
    }
