"""Size and speed set by set, on each instruction set, beside every peer."""

from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import ExitStack
from multiprocessing import get_context
from pathlib import Path

import midset
from benchmarks import peers
from benchmarks.codec import Codec
from benchmarks.corpora import Corpus
from benchmarks.markdown import Row, print_table
from benchmarks.measure import Figures, measure
from benchmarks.run import Run
from midset._engine.kernel import dispatch

LABELS = {"avx512": "AVX-512", "avx2": "AVX2", "neon": "NEON", "none": "scalar"}
REFERENCE = "pcodec"
CAVEATS = (
    "The counting bound, lg C(universe, members), holds for random sets; structured ones can go "
    "below it. ppef's times include making Python lists, and the varints are coded in NumPy. Each "
    "instruction set has a process of its own, and its ratios are to pcodec in that process.\n"
)


def report(run: Run, plot: Path | None = None) -> None:
    results = []
    print(CAVEATS)
    with ExitStack() as stack:
        workers = [stack.enter_context(process_for(name)) for name in dispatch.available()[::-1]]
        for corpus in run.corpora:
            job = (measure_midset, corpus, run.repeats, run.scale, REFERENCE in run.peers)
            groups = [worker.submit(*job).result() for worker in workers]
            groups.append(measure(run, corpus, run.peers.values()))
            rows = {name: row for group in groups for name, row in rows_of(group).items()}
            ours_first = sorted(rows, key=lambda name: not name.startswith("midset"))
            print_table(
                f"Size and speed: {corpus.name}",
                [*map(rows.get, ours_first), bound_row(corpus)],
                f"Sets: {len(corpus.sets):,}. Integers: {corpus.count:,}. Figures are per integer.",
            )
            figures = {name: each for group in groups for name, each in group.items()}
            results.append((corpus, {name: figures[name] for name in ours_first}))
    if plot:
        from benchmarks.plot import draw  # matplotlib is needed for nothing else

        draw(results, plot)


def process_for(instruction_set: str) -> Executor:
    """AVX-512 slows some processors for a while, so no other kernel may take turns with it."""
    return ProcessPoolExecutor(1, get_context("spawn"), dispatch.use, (instruction_set,))


def measure_midset(corpus: Corpus, repeats: int, scale: float, beside: bool) -> dict[str, Figures]:
    """On this process's instruction set, and in turns with the reference if `beside`."""
    codecs = [Codec(f"midset, {LABELS[dispatch.name()]}", midset.compress, midset.decompress)]
    if beside:
        codecs.append(peers.codec_of(REFERENCE))
    return measure(Run([corpus], {}, repeats, scale), corpus, codecs)


def rows_of(group: dict[str, Figures]) -> dict[str, Row]:
    """For codecs that were timed in turns."""
    reference = group.get(REFERENCE)
    return {
        name: {"Codec": name}
        | each.cells()
        | (each.ratios(reference, REFERENCE) if reference else {})
        for name, each in group.items()
    }


def bound_row(corpus: Corpus) -> Row:
    return {"Codec": "counting bound", "Bits": corpus.counting_bound()}
