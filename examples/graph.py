"""A compressed directed graph, with neighbour, edge and distance queries.

python graph.py EDGES NODE                   the nodes that NODE points to
python graph.py EDGES NODE in                those that point to it
python graph.py EDGES NODE OTHER             whether it points to OTHER
python graph.py EDGES NODE OTHER shared      how many nodes they both point to
python graph.py EDGES NODE OTHER distance    how many edges lead there

EDGES is a text file with two node numbers on each line.
"""

import sys
from collections.abc import Sequence
from functools import cached_property
from io import BytesIO

import numpy as np
from numpy.typing import ArrayLike

from midset import Collection, MidSet


class Graph:
    """Set i of a collection holds the nodes that node i points to."""

    def __init__(self, adjacency: Sequence, offsets: Sequence | None = None) -> None:
        nodes = len(adjacency) if offsets is None else len(offsets) - 1
        stored = BytesIO()
        Collection.write(stored, adjacency, nodes, offsets=offsets)
        self.sets = Collection.from_bytes(stored.getvalue())

    @cached_property
    def reverse(self) -> Collection:
        """Set i holds the nodes that point to node i."""
        stored = BytesIO()
        self.sets.transpose(stored)
        return Collection.from_bytes(stored.getvalue())

    def neighbours(self, node: int) -> list[int]:
        return self.sets.members(self.checked(node)).tolist()

    def in_neighbours(self, node: int) -> list[int]:
        return self.reverse.members(self.checked(node)).tolist()

    def has_edge(self, node: int, other: int) -> bool:
        return other in self.sets[self.checked(node)]

    def has_edges(self, sources: ArrayLike, targets: ArrayLike) -> np.ndarray:
        return self.sets.contains_pairs(sources, targets)

    def shared_neighbours(self, nodes: list[int]) -> np.ndarray:
        """For each pair of the nodes, how many they both point to."""
        return self.sets.overlaps([self.checked(node) for node in nodes])

    def distance(self, node: int, other: int) -> int | None:
        """The fewest edges on a path, if there is one. Each step reads its nodes in one call."""
        frontier, seen, steps = MidSet([self.checked(node)]), MidSet(), 0
        while frontier:
            if self.checked(other) in frontier:
                return steps
            seen |= frontier
            frontier, steps = self.sets.union(frontier) - seen, steps + 1
        return None

    def checked(self, node: int) -> int:
        if not 0 <= node < len(self.sets):
            raise IndexError(f"there is no node {node}")
        return node


def load(path: str) -> Graph:
    sources, targets = np.loadtxt(path, np.uint32, usecols=(0, 1), ndmin=2, unpack=True)
    degrees = np.bincount(sources, minlength=int(targets.max(initial=0)) + 1)
    return Graph(targets[sources.argsort()], offsets=np.append(0, degrees.cumsum()))


if __name__ == "__main__":
    match sys.argv[1:]:
        case [path, node]:
            print(*load(path).neighbours(int(node)))
        case [path, node, "in"]:
            print(*load(path).in_neighbours(int(node)))
        case [path, node, other]:
            print("yes" if load(path).has_edge(int(node), int(other)) else "no")
        case [path, node, other, "shared"]:
            print(load(path).shared_neighbours([int(node), int(other)])[0, 1])
        case [path, node, other, "distance"]:
            steps = load(path).distance(int(node), int(other))
            print("no path" if steps is None else steps)
        case _:
            sys.exit(__doc__)
