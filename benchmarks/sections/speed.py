"""Size and speed set by set, on each instruction set, beside every peer."""

from functools import partial
from pathlib import Path

import midset
from benchmarks.codec import Codec
from benchmarks.markdown import print_table
from benchmarks.measure import measure
from benchmarks.run import Run
from midset._engine.kernel import dispatch

INSTRUCTION_SETS = {"avx512": "AVX-512", "avx2": "AVX2", "none": "scalar"}
CAVEATS = (
    "The counting bound, lg C(universe, members), holds for random sets; structured ones can go "
    "below it. ppef's times include making Python lists, and the varints are coded in NumPy.\n"
)


def midset_codecs() -> list[Codec]:
    return [
        Codec(
            f"midset, {label}",
            midset.compress,
            midset.decompress,
            setting=partial(dispatch.using, name),
        )
        for name, label in INSTRUCTION_SETS.items()
        if name in dispatch.available()
    ]


def report(run: Run, plot: Path | None = None) -> None:
    codecs, results = [*midset_codecs(), *run.peers.values()], []
    print(CAVEATS)
    for corpus in run.corpora:
        figures = measure(run, corpus, codecs)
        pcodec = figures.get("pcodec")
        rows = [
            {"Codec": name} | each.cells() | (each.ratios(pcodec, "pcodec") if pcodec else {})
            for name, each in figures.items()
        ]
        print_table(
            f"Size and speed: {corpus.name}",
            [*rows, {"Codec": "counting bound", "Bits": corpus.counting_bound()}],
            f"Sets: {len(corpus.sets):,}. Integers: {corpus.count:,}. Figures are per integer.",
        )
        results.append((corpus, figures))
    if plot:
        from benchmarks.plot import draw  # matplotlib is needed for nothing else

        draw(results, plot)
