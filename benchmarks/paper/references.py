"""What the paper compares its code with, as mean lengths in bits.

The distribution is the paper's: a value i below n has probability p**i * (1 - p), and n has p**n.
"""

from array import array
from math import inf, log2

import numpy as np
from numpy.typing import NDArray

from midset import BitWriter, FiniteCode


def probabilities(p: float, n: int) -> NDArray[np.float64]:
    weights = p ** np.arange(n + 1.0)
    weights[:n] *= 1 - p
    return weights


def entropy(p: float, n: int) -> float:
    """That of one trial, times the mean number of trials in a run."""
    return -(p * log2(p) + (1 - p) * log2(1 - p)) * (1 - p**n) / (1 - p)


def huffman_length(p: float, n: int) -> float:
    """The sum of a Huffman tree's inner weights.

    Joined weights arise in rising order, so two queues replace the heap. The time is linear in
    n, which matters because n runs to millions as p nears 1.
    """
    leaves = array("d", np.sort(probabilities(p, n)).tobytes())
    leaves.append(inf)
    joined = array("d", [inf]) * n
    next_leaf = next_joined = 0
    for node in range(n):
        weight = 0.0
        for _ in range(2):
            if leaves[next_leaf] <= joined[next_joined]:
                weight += leaves[next_leaf]
                next_leaf += 1
            else:
                weight += joined[next_joined]
                next_joined += 1
        joined[node] = weight
    return sum(joined)


def golomb_length(p: float, n: int) -> float:
    code = FiniteCode.from_probability(p)
    # Two bunches or more below its bound, the finite code is the Golomb code.
    lengths = code.length_many(np.arange(n + 1), np.full(n + 1, n + 2 * code.m))
    return float((probabilities(p, n) * lengths).sum())


def weight_balanced_length(p: float, n: int) -> float:
    """The naive tree: Golomb bunches while they fit, then what is left, beside the leaf n."""
    m, writer = FiniteCode.from_probability(p).m, BitWriter()
    bunches = (n - 1) // m
    tail = range(n - bunches * m)
    lengths = [writer.write_golomb(i, m) for i in range(bunches * m)]
    lengths += [bunches + 1 + writer.write_balanced(i, len(tail)) for i in tail]
    return float(probabilities(p, n) @ [*lengths, bunches + 1])
