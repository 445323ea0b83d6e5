"""A compressed directed graph, with neighbour and edge queries.

python graph.py EDGES NODE          the nodes that NODE points to
python graph.py EDGES NODE OTHER    whether it points to OTHER

EDGES is a text file with two node numbers on each line.
"""

import sys
from collections.abc import Sequence

import numpy as np

from midset import BitReader, BitWriter, MidSequence, read_set, write_set


class Graph:
    """Every node's neighbours in one bit stream, and two compressed prefix sums to find them."""

    def __init__(self, adjacency: Sequence[Sequence[int]]) -> None:
        self.nodes = len(adjacency)
        writer, starts, edges_before = BitWriter(), [], [0]
        for neighbours in adjacency:
            starts.append(writer.position)
            degree = write_set(writer, neighbours, universe=self.nodes)
            edges_before.append(edges_before[-1] + degree)
        self.bits = writer.bits()
        # A node with no edges takes no bits, so both have repeats: they are sequences, not sets.
        self.starts = MidSequence(starts)
        self.edges_before = MidSequence(edges_before)

    @property
    def nbytes(self) -> int:
        return self.bits.nbytes + self.starts.nbytes + self.edges_before.nbytes

    def degree(self, node: int) -> int:
        if not 0 <= node < self.nodes:
            raise IndexError(f"there is no node {node}")
        return self.edges_before[node + 1] - self.edges_before[node]

    def neighbours(self, node: int) -> list[int]:
        count = self.degree(node)
        reader = BitReader(self.bits, self.starts[node])
        return read_set(reader, count, universe=self.nodes).tolist()

    def has_edge(self, node: int, other: int) -> bool:
        return other in self.neighbours(node)


def load(path: str) -> Graph:
    edges = np.loadtxt(path, np.uint32, ndmin=2)
    adjacency: list[list[int]] = [[] for _ in range(int(edges.max()) + 1)]
    for node, other in edges.tolist():
        adjacency[node].append(other)
    return Graph(adjacency)


if __name__ == "__main__":
    match sys.argv[1:]:
        case [path, node]:
            print(*load(path).neighbours(int(node)))
        case [path, node, other]:
            print("yes" if load(path).has_edge(int(node), int(other)) else "no")
        case _:
            sys.exit(__doc__)
