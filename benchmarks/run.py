"""What the sections of one run share: its data, its peers and its way of timing."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import ceil, inf
from pathlib import Path
from timeit import timeit
from typing import TypeVar

from benchmarks.codec import Codec
from benchmarks.corpora import Corpus, scaled

Key = TypeVar("Key")
LEAST_SECONDS = 0.02  # a quicker job is looped for this long, so that the clock's grain vanishes


@dataclass(frozen=True)
class Run:
    corpora: list[Corpus]
    peers: dict[str, Codec]
    repeats: int
    scale: float
    graphs: Path | None = None  # the folder with corpora in WebGraph's format
    beside: Path | None = None  # another build of midset: its folder or its interpreter

    def scaled(self, count: int) -> int:
        return scaled(count, self.scale)

    def best_seconds(self, jobs: Mapping[Key, Callable[[], object]]) -> dict[Key, float]:
        """The best time of each job. They take turns, so that a noisy spell hits them all."""
        least = LEAST_SECONDS * self.scale
        loops = {key: ceil(least / max(timeit(job, number=1), 1e-7)) for key, job in jobs.items()}
        best = dict.fromkeys(jobs, inf)
        for _ in range(self.repeats):
            for key, job in jobs.items():
                best[key] = min(best[key], timeit(job, number=loops[key]) / loops[key])
        return best
