"""A small, seeded run of the paper's evaluation gives the figures that the paper prints."""

import heapq

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.paper import references
from benchmarks.paper.__main__ import main
from benchmarks.paper.experiment import ENTROPY, GOLOMB, HUFFMAN, compare
from midset import BitWriter, FiniteCode


@pytest.mark.parametrize(
    ("comparison", "tolerance"),
    [(ENTROPY, 0.001), (HUFFMAN, 0.0001), (GOLOMB, 0.004)],
    ids=["entropy", "Huffman", "Golomb"],
)
def test_tables_and_totals(comparison, tolerance):
    outcome = compare(comparison, samples=2000)
    # With 20,000 cases, a share has a standard error of 0.35 points or less.
    assert outcome.percent == pytest.approx(comparison.printed_percent, abs=1)
    assert outcome.percent_beyond == 0
    assert outcome.total == pytest.approx(comparison.printed_total, abs=tolerance)


def test_the_naive_tree_is_ten_percent_over_the_optimum():
    assert round(references.weight_balanced_length(0.88, 6), 2) == 2.63
    assert round(references.huffman_length(0.88, 6), 2) == 2.38
    assert round(FiniteCode.from_probability(0.88).expected_length(0.88, 6), 2) == 2.38


@given(st.floats(0.5, 0.99), st.integers(1, 200))
def test_references_match_their_definitions(p, n):
    weights = references.probabilities(p, n)
    assert references.entropy(p, n) == pytest.approx(-weights @ np.log2(weights))

    m = FiniteCode.from_probability(p).m
    lengths = [BitWriter().write_golomb(i, m) for i in range(n + 1)]
    assert references.golomb_length(p, n) == pytest.approx(weights @ lengths)

    heap, total = sorted(weights), 0
    while len(heap) > 1:
        joined = heapq.heappop(heap) + heapq.heappop(heap)
        heapq.heappush(heap, joined)
        total += joined
    assert references.huffman_length(p, n) == pytest.approx(total)


def test_the_command_prints_computed_beside_printed(capsys):
    main(["--samples", "20"])
    assert "| Top-down weight-balanced | 2.63 | 2.63 |" in capsys.readouterr().out
