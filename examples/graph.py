"""A compressed directed graph, with neighbour, edge and distance queries.

python graph.py EDGES NODE                   the nodes that NODE points to
python graph.py EDGES NODE OTHER             whether it points to OTHER
python graph.py EDGES NODE OTHER distance    how many edges lead there

EDGES is a text file with two node numbers on each line.
"""

import sys
from collections.abc import Iterable
from io import BytesIO

import numpy as np
from numpy.typing import ArrayLike

from midset import Collection


class Graph:
    """Set i of a collection holds the nodes that node i points to."""

    def __init__(self, adjacency: Iterable, offsets: ArrayLike | None = None) -> None:
        stored = BytesIO()
        Collection.write(stored, adjacency, offsets=offsets)
        self.sets = Collection.from_bytes(stored.getvalue())

    def neighbours(self, node: int) -> list[int]:
        return self.sets.members(self.checked(node)).tolist()

    def has_edge(self, node: int, other: int) -> bool:
        return other in self.sets[self.checked(node)]

    def distance(self, node: int, other: int) -> int | None:
        """The fewest edges on a path, if there is one. Each step decodes its nodes in one call."""
        frontier, steps = np.array([self.checked(node)]), 0
        seen = np.zeros(len(self.sets), bool)
        while len(frontier):
            seen[frontier] = True
            if seen[self.checked(other)]:
                return steps
            _, targets = self.sets.to_csr(rows=frontier)
            frontier, steps = np.unique(targets[~seen[targets]]), steps + 1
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
        case [path, node, other]:
            print("yes" if load(path).has_edge(int(node), int(other)) else "no")
        case [path, node, other, "distance"]:
            steps = load(path).distance(int(node), int(other))
            print("no path" if steps is None else steps)
        case _:
            sys.exit(__doc__)
