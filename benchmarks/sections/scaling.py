"""The cost of a call on a tiny set, and the gain from a second thread."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

import midset
from benchmarks.codec import Codec, check
from benchmarks.corpora import Values, uniform
from benchmarks.markdown import Row, print_table
from benchmarks.run import Run


def report(run: Run) -> None:
    print_table("Ten members, compressed and decompressed", ten_members(run))
    count = run.scaled(10**7)
    print_table(
        "Two threads", two_threads(run, count), f"Two uniform sets of {count:,} members each."
    )


def round_trip(codec: Codec, values: Values) -> Callable[[], object]:
    compress, decompress = codec.compress, codec.decompress
    check(codec.name, decompress(compress(values)), values)
    return lambda: decompress(compress(values))


def ten_members(run: Run) -> Iterator[Row]:
    values = np.sort(np.random.default_rng(7).choice(10**6, 10, replace=False)).astype(np.uint32)
    codecs = [Codec("midset", midset.compress, midset.decompress), *run.peers.values()]
    seconds = run.best_seconds({codec.name: round_trip(codec, values) for codec in codecs})
    for codec in codecs:
        yield {
            "Codec": codec.name,
            "Bytes": len(codec.compress(values)),
            "Microseconds": 1e6 * seconds[codec.name],
            "midset / this": seconds["midset"] / seconds[codec.name],
        }


def two_threads(run: Run, count: int) -> Iterator[Row]:
    sets = [uniform(count, seed) for seed in range(2)]
    # Both cases go through a pool, so that they differ in nothing but the number of threads.
    with ThreadPoolExecutor(1) as one, ThreadPoolExecutor(2) as two:

        def mapped(pool: ThreadPoolExecutor, function: Callable, items: list) -> list:
            return list(pool.map(function, items))

        stored = mapped(two, midset.compress, sets)
        check("midset, two threads", mapped(two, midset.decompress, stored), sets)
        for function, items in [(midset.compress, sets), (midset.decompress, stored)]:
            seconds = run.best_seconds(
                {pool: partial(mapped, pool, function, items) for pool in (one, two)}
            )
            yield {
                "Call": function.__name__,
                "One thread, ms": 1e3 * seconds[one],
                "Two threads, ms": 1e3 * seconds[two],
                "Two / one": seconds[two] / seconds[one],
            }
