"""A part of a bit vector: all of it for the writer, and three numbers for the reader."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

BitRuns = list[tuple[int, int]]  # a bit and how often it repeats, in order


class Node(NamedTuple):
    """What the reader knows before it looks at a node."""

    span: int  # its length
    ones: int
    size: int  # its stored bits


class Grid(NamedTuple):
    """A directory has a stretch for each cell of 2**shift bits, from `first` to `last`."""

    shift: int
    first: int
    last: int

    def ends(self, span: int) -> list[int]:
        """The two outer stretches take in all that lies beyond them."""
        return [0, *(cell << self.shift for cell in range(self.first + 1, self.last + 1)), span]


@dataclass(frozen=True)
class Passage:
    span: int
    edges: list[int]  # where each run of ones starts and stops
    marks: list[int]  # a sample of the starts, which is all that a streaming writer can foresee

    @cached_property
    def ones(self) -> int:
        return sum(self.edges[1::2]) - sum(self.edges[::2])

    @cached_property
    def runs(self) -> BitRuns:
        ends = pairwise([0, *self.edges, self.span])
        return [(i % 2, stop - start) for i, (start, stop) in enumerate(ends) if start < stop]

    def cut(self, start: int, stop: int) -> "Passage":
        i, j = bisect_right(self.edges, start), bisect_left(self.edges, stop)
        edges = [start] * (i % 2) + self.edges[i:j] + [stop] * (j % 2)
        marks = self.marks[bisect_left(self.marks, start) : bisect_left(self.marks, stop)]
        return Passage(stop - start, [x - start for x in edges], [x - start for x in marks])
