"""BitVector beside sdsl's vectors: size, dependent ranks, select and building. Needs Cython."""

import sysconfig
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from importlib.util import find_spec
from itertools import zip_longest
from pathlib import Path
from types import ModuleType

import numpy as np
from bitarray import bitarray
from numpy.typing import NDArray

from benchmarks.codec import check
from benchmarks.corpora import Corpus
from benchmarks.markdown import Row, print_table
from benchmarks.peers import sdsl
from benchmarks.run import Run
from benchmarks.sections.scans import built
from midset import BitVector, MidSet

CHAINS = Path(__file__).parent.parent / "rank_chains.pyx"
CORPORA = ("census-income", "census1881", "wikileaks-noquotes", "dense", "clustered", "runs")
RRR = sdsl.KINDS[0]
BATCH = 1000


@dataclass
class Measured:
    name: str
    bits: dict[str, float]  # for each one, by structure
    ns: dict[str, float]  # for each query, by structure or by call
    building: float  # the time, over that of MidSet


def report(run: Run, plot: Path | None = None) -> None:
    chains = built(CHAINS) if find_spec("Cython") else None
    results = [measured(run, name, bits, chains) for name, bits in inputs(run)]
    skipped = "" if sdsl.library() else " sdsl is skipped, as it does not compile here."
    skipped += "" if chains else " The chains are skipped, as Cython is not installed."
    print_table(
        "Bit vectors: size",
        map(size_row, results),
        "Bits for each one, in memory, with what rank needs. A corpus's sets lie end to end."
        + skipped,
    )
    print_table(
        "Bit vectors: rank",
        map(rank_row, results),
        "Nanoseconds for each of a chain of random ranks from Cython or C++, where each waits for "
        "the one before.",
    )
    print_table(
        "Bit vectors: select, batches and building",
        map(calls_row, results),
        f"Select is a chain too. `rank_many` takes {BATCH:,} new random positions from Python.",
    )
    print_table("Bit vectors: building ten times the length", growth_rows(run))
    if plot:
        from benchmarks.plot import draw_vectors

        draw_vectors({each.name: (each.bits, each.ns) for each in results}, plot)


def inputs(run: Run) -> Iterator[tuple[str, bitarray]]:
    yield "Wavelet levels", packed(wavelet_levels(run.scaled(2**22)))
    for corpus in run.corpora:
        if corpus.name in CORPORA:
            yield corpus.name, end_to_end(corpus)
    length = run.scaled(2**25)
    for one_in in 250, 16, 4, 2:
        yield f"Random, 1 in {one_in}", packed(random_mask(length, one_in))
    yield "Random runs of 30", packed(np.logical_xor.accumulate(random_mask(length, 30)))


def wavelet_levels(size: int) -> NDArray[np.bool_]:
    """The eight levels of a wavelet matrix over the start of Python's library, end to end."""
    paths = sorted(Path(sysconfig.get_path("stdlib")).glob("*.py"))
    text, levels = np.frombuffer(b"".join(map(Path.read_bytes, paths))[:size], np.uint8), []
    for bit in reversed(range(8)):
        levels.append((text >> bit & 1).astype(bool))
        text = np.concatenate([text[~levels[-1]], text[levels[-1]]])
    return np.concatenate(levels)


def random_mask(length: int, one_in: int) -> NDArray[np.bool_]:
    return np.random.default_rng(one_in).integers(0, one_in, length, np.uint8) == 0


def packed(mask: NDArray[np.bool_]) -> bitarray:
    bits = bitarray()
    bits.pack(mask.tobytes())
    return bits


def end_to_end(corpus: Corpus) -> bitarray:
    ones = [ids.astype(np.int64) + i * corpus.universe for i, ids in enumerate(corpus.sets)]
    return MidSet(np.concatenate(ones)).to_bitarray(len(ones) * corpus.universe)


def measured(run: Run, name: str, bits: bitarray, chains: ModuleType | None) -> Measured:
    vector, members = BitVector(bits), MidSet(bits)
    peers = {kind: sdsl.SdslVector(kind, bits) for kind in sdsl.KINDS if sdsl.library()}
    random, batches = np.random.default_rng(5), run.scaled(100)

    def below(count: int) -> NDArray[np.uint64]:
        """A chain may add 1 to each."""
        return random.integers(0, count - 1, batches * BATCH, np.uint64)

    xs, rows = below(len(bits)), below(len(bits)).reshape(batches, BATCH)
    check("rank_many", vector.rank_many(rows[0]), members.rank_many(rows[0]))
    ours = {"rank_many": lambda: [vector.rank_many(row) for row in rows]}
    theirs = {kind: partial(peer.ranks, xs) for kind, peer in peers.items()}
    if chains:
        ours["BitVector"] = partial(chains.ranks, vector, xs)
        theirs["MidSet"] = partial(chains.set_ranks, members, xs)
        totals = [chain() for chain in theirs.values()]
        check("the chains of ranks", totals, [ours["BitVector"]()] * len(totals))
        for bit in 1, 0:
            ours[f"select {bit}"] = partial(chains.selects, vector, below(vector.count(bit)), bit)
    # By turns, so that each finds the caches as a stranger left them.
    jobs = dict(job for pair in zip_longest(ours.items(), theirs.items()) for job in pair if job)
    builders = {kind: partial(kind, bits) for kind in (BitVector, MidSet)}
    building = replace(run, repeats=min(run.repeats, 2)).best_seconds(builders)
    held = {"BitVector": vector, "MidSet": members} | peers
    return Measured(
        name,
        {kind: 8 * each.nbytes / vector.count() for kind, each in held.items()},
        {job: 1e9 * seconds / len(xs) for job, seconds in run.best_seconds(jobs).items()},
        building[BitVector] / building[MidSet],
    )


def size_row(each: Measured) -> Row:
    row = {"Vector": each.name, **each.bits}
    if RRR in each.bits:
        smallest = min(each.bits[kind] for kind in sdsl.KINDS)
        row["BitVector / sdsl's smallest"] = each.bits["BitVector"] / smallest
    return row


def rank_row(each: Measured) -> Row:
    row = {"Vector": each.name} | {kind: each.ns[kind] for kind in each.bits if kind in each.ns}
    row["rank_many"] = each.ns["rank_many"]
    if {RRR, "BitVector"} <= each.ns.keys():
        row[f"BitVector / {RRR}"] = each.ns["BitVector"] / each.ns[RRR]
    return row


def calls_row(each: Measured) -> Row:
    calls = ("select 1", "select 0", "rank_many") if "BitVector" in each.ns else ()
    ratios = {f"{call} / rank": each.ns[call] / each.ns["BitVector"] for call in calls}
    return {"Vector": each.name, **ratios, "Building / MidSet": each.building}


def growth_rows(run: Run) -> Iterator[Row]:
    length = run.scaled(2**22)
    for one_in in 16, 2:
        masks = {times: packed(random_mask(times * length, one_in)) for times in (1, 10)}
        seconds = run.best_seconds({times: partial(BitVector, masks[times]) for times in masks})
        yield {
            "Vector": f"Random, 1 in {one_in}",
            f"{length:,} bits, ms": 1e3 * seconds[1],
            "Ten times as long / that": seconds[10] / seconds[1],
        }
