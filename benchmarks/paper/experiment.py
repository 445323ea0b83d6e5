"""The paper's experiment, and the figures that it prints."""

import random
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from benchmarks.paper import references
from midset import FiniteCode

BOUNDS_PER_SAMPLE = 10
ROUNDING = 1e-12  # two sums of the same lengths can differ by this much


@dataclass(frozen=True)
class Comparison:
    name: str
    reference: Callable[[float, int], float]
    least_bound: Callable[[int], int]  # from m
    difference: str  # "increase" or "decrease" of the code's length from the reference's
    printed_percent: dict[float, float]  # of the cases, by the high end of their difference
    printed_total: float


ENTROPY = Comparison(
    "the entropy",
    references.entropy,
    lambda m: max(2, (m + 1) // 2),
    "increase",
    {0: 0.0, 1e-5: 0.4, 1e-4: 0.8, 0.001: 2.5, 0.005: 7.1, 0.01: 26.7}
    | {0.02: 33.0, 0.03: 13.0, 0.05: 14.1, 0.1: 1.9, 0.5: 0.6},
    1.015,
)
HUFFMAN = Comparison(
    "Huffman",
    references.huffman_length,
    lambda m: 2,
    "increase",
    {0: 86.2, 1e-5: 0.1, 1e-4: 0.6, 0.001: 4.1, 0.005: 7.1, 0.01: 1.6, 0.02: 0.3},
    1.0005,
)
GOLOMB = Comparison(
    "Golomb",
    references.golomb_length,
    lambda m: 2,
    "decrease",
    {0.05: 0.0, 0.1: 7.5, 0.5: 84.2, 1: 8.3},
    0.737,
)
COMPARISONS = (ENTROPY, HUFFMAN, GOLOMB)


@dataclass(frozen=True)
class Outcome:
    percent: dict[float, float]  # as Comparison.printed_percent
    percent_beyond: float  # past the last printed row
    total: float  # the code's bits over the reference's


def compare(comparison: Comparison, samples: int, seed: int = 0) -> Outcome:
    """Take `samples` evenly spread values of p in [1/2, 1), and random bounds below 3m for each."""
    generator, ends = random.Random(seed), list(comparison.printed_percent)
    sign = 1 if comparison.difference == "increase" else -1
    cases: Counter[int] = Counter()
    bits = reference_bits = 0.0
    for sample in range(samples):
        p = (1 + sample / samples) / 2
        code = FiniteCode.from_probability(p)
        for _ in range(BOUNDS_PER_SAMPLE):
            n = generator.randrange(comparison.least_bound(code.m), 3 * code.m)
            length, reference = code.expected_length(p, n), comparison.reference(p, n)
            cases[bisect_left(ends, sign * (length / reference - 1) - ROUNDING)] += 1
            bits += length
            reference_bits += reference
    *percent, beyond = (100 * cases[row] / cases.total() for row in range(len(ends) + 1))
    return Outcome(dict(zip(ends, percent, strict=True)), beyond, bits / reference_bits)
