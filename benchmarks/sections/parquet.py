"""A collection beside a Parquet file of lists, with delta encoding and zstd, on one thread."""

import io
from functools import partial
from importlib.util import find_spec

import midset
from benchmarks.codec import check
from benchmarks.corpora import Corpus, Values
from benchmarks.markdown import Row, print_table
from benchmarks.run import Run


def report(run: Run) -> None:
    if not find_spec("pyarrow"):
        print("Skipped, as pyarrow is not installed: the Parquet section.\n")
        return
    print_table(
        "Beside Parquet",
        (compared(run, corpus) for corpus in run.corpora),
        "From and to CSR arrays, in memory. Sizes are bits per integer of the whole file. Parquet "
        "has one column of lists, and reaches a set only by decoding a page or more.",
    )


def write_midset(offsets: Values, values: Values) -> bytes:
    file = io.BytesIO()
    midset.Collection.write(file, values, offsets=offsets)
    return file.getvalue()


def read_midset(data: bytes) -> tuple[Values, Values]:
    return midset.Collection.from_bytes(data).to_csr()


def write_parquet(offsets: Values, *columns: Values) -> bytes:
    import pyarrow as pa
    import pyarrow.parquet as pq

    file = io.BytesIO()
    lists = [pa.LargeListArray.from_arrays(offsets, column) for column in columns]
    pq.write_table(
        pa.table(lists, ["set", "counts"][: len(lists)]),
        file,
        use_dictionary=["counts.list.element"],
        column_encoding={"set.list.element": "DELTA_BINARY_PACKED"},
        compression="zstd",
    )
    return file.getvalue()


def read_parquet(data: bytes) -> tuple[Values, Values]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    column = pq.ParquetFile(pa.BufferReader(data)).read(use_threads=False)["set"]
    lists = column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
    return lists.offsets.to_numpy(), lists.values.to_numpy()


def compared(run: Run, corpus: Corpus) -> Row:
    csr, sizes, jobs = corpus.csr(), {}, {}
    for name, write, read in (
        ("midset", write_midset, read_midset),
        ("Parquet", write_parquet, read_parquet),
    ):
        data = write(*csr)
        for answer, expected in zip(read(data), csr, strict=True):
            check(f"{name}, {corpus.name}", answer, expected)
        sizes[f"{name}, bits"] = 8 * len(data) / corpus.count
        jobs |= {(name, "write"): partial(write, *csr), (name, "to_csr"): partial(read, data)}
    seconds = run.best_seconds(jobs)
    return {"Corpus": corpus.name, **sizes} | {
        f"{job} / Parquet": seconds["midset", job] / seconds["Parquet", job]
        for job in ("write", "to_csr")
    }
