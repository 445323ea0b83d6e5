"""The size and speed of codecs on a corpus, set by set."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

from benchmarks.codec import Codec
from benchmarks.corpora import Corpus
from benchmarks.run import Run


@dataclass(frozen=True)
class Figures:
    """Each is per integer."""

    bits: float
    compress_ns: float
    decompress_ns: float

    def cells(self) -> dict[str, float]:
        return {
            "Bits": self.bits,
            "Compress, ns": self.compress_ns,
            "Decompress, ns": self.decompress_ns,
        }

    def ratios(self, reference: "Figures", name: str) -> dict[str, float]:
        return {
            f"Size / {name}": self.bits / reference.bits,
            f"Compress / {name}": self.compress_ns / reference.compress_ns,
            f"Decompress / {name}": self.decompress_ns / reference.decompress_ns,
        }


def measure(run: Run, corpus: Corpus, codecs: Iterable[Codec]) -> dict[str, Figures]:
    """The figures of each codec that takes the corpus's values, by its name."""
    stored = {codec: codec.verified(corpus) for codec in codecs if codec.width >= corpus.width}
    compress = run.best_seconds({codec: partial(codec.compress_all, corpus) for codec in stored})
    decompress = run.best_seconds(
        {codec: partial(codec.decompress_all, data) for codec, data in stored.items()}
    )
    return {
        codec.name: Figures(
            8 * sum(map(len, data)) / corpus.count,
            1e9 * compress[codec] / corpus.count,
            1e9 * decompress[codec] / corpus.count,
        )
        for codec, data in stored.items()
    }
