"""A compressor as the benchmarks see it, and the check that it passes before it is timed."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from benchmarks.corpora import Corpus, Values


@dataclass(frozen=True)
class Codec:
    name: str
    compress: Callable[[Values], bytes]
    decompress: Callable[[bytes], ArrayLike]
    width: int = 64  # of the widest values that it takes

    def verified(self, corpus: Corpus) -> list[bytes]:
        """Each set compressed, once it is known to come back."""
        stored = [self.compress(values) for values in corpus.sets]
        for index, (values, data) in enumerate(zip(corpus.sets, stored, strict=True)):
            check(f"{self.name}, set {index} of {corpus.name}", self.decompress(data), values)
        return stored

    def compress_all(self, corpus: Corpus) -> None:
        _call_on_each(self.compress, corpus.sets)

    def decompress_all(self, stored: list[bytes]) -> None:
        _call_on_each(self.decompress, stored)


def _call_on_each(function: Callable[..., object], items: list) -> None:
    for item in items:
        function(item)


class WrongAnswerError(Exception):
    """A library gave a wrong result, so its time would mean nothing."""


def check(what: str, answer: ArrayLike, expected: ArrayLike) -> None:
    # As uint64, because NumPy compares signed with unsigned words through floats.
    if not np.array_equal(np.asarray(answer, np.uint64), np.asarray(expected, np.uint64)):
        raise WrongAnswerError(f"wrong answer from {what}")
