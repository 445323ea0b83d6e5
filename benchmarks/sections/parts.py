"""What each part of the design earns, shown by turning it off or changing it."""

from functools import partial

import midset
from benchmarks.codec import Codec
from benchmarks.markdown import print_table
from benchmarks.measure import measure
from benchmarks.run import Run
from midset._sets.options import encode
from midset._sets.values import as_source

VARIANTS = {
    "default": midset.compress,
    "flat model": partial(midset.compress, model="flat"),
    "no runs layout": lambda values: encode(as_source(values), None, None, None, runs=False),
    **{f"block {block}": partial(midset.compress, block=block) for block in (32, 128, 1024, 4096)},
}


def report(run: Run) -> None:
    codecs = [Codec(name, compress, midset.decompress) for name, compress in VARIANTS.items()]
    for corpus in run.corpora:
        figures = measure(run, corpus, codecs)
        print_table(
            f"What each part earns: {corpus.name}",
            (
                {"Variant": name} | each.cells() | each.ratios(figures["default"], "default")
                for name, each in figures.items()
            ),
        )
