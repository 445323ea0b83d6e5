"""How a node tells of its children: the head of a split, and the table of a directory.

A node's size counts these bits too, and they are written under that size. So each writer is given
the size without them, and lengthens its guess until the two agree.
"""

from bisect import bisect_right
from itertools import accumulate, pairwise
from operator import sub

from bitarray import bitarray

from midset._codec.streams import BitReader, BitWriter
from midset._coder.bitvector.passage import Grid, Node
from midset._coder.rules import code_of, fold, unfold
from midset._format.bitvector import EVEN, LONGEST_LEAF, MOST_BUNCHES, MOVED, SPLIT, UNEVEN
from midset._format.errors import insist
from midset._format.models import CENTRE


def write_head(node: Node, left: Node) -> bitarray:
    shapes = (EVEN, UNEVEN) if left.span == node.span // 2 else (MOVED,)
    return min(filter(None, (_head_of(shape, node, left) for shape in shapes)), key=len)


def _head_of(shape: int, node: Node, left: Node) -> bitarray | None:
    """Only an even split can fail: it may be far from even, or shorter under a larger size."""
    least, most = _ones_in(left.span, node)
    guess = 0
    while True:
        writer = BitWriter()
        writer.write(SPLIT, 2)
        writer.write_balanced(shape, 3)
        if shape == MOVED:
            writer.write_balanced(left.span - 1, node.span - 1)
        for value, bound in (left.ones - least, most - least), (left.size, node.size + guess):
            place, shift = fold(CENTRE, value, bound, bound // 2), bound.bit_length() // 2
            if shape != EVEN:
                writer.write_balanced(value, bound + 1)
            elif place >> shift <= MOST_BUNCHES:
                code_of(shift).write(writer, place, bound)
            else:
                return None
        if writer.position <= guess:
            return writer.bits() if writer.position == guess else None
        guess = writer.position


def read_head(reader: BitReader, node: Node) -> Node:
    """The left half."""

    def number(bound: int) -> int:
        if shape != EVEN:
            return reader.read_balanced(bound + 1)
        place = code_of(bound.bit_length() // 2).read(reader, bound)
        return unfold(CENTRE, place, bound, bound // 2)

    start, shape = reader.position - 2, reader.read_balanced(3)
    span = 1 + reader.read_balanced(node.span - 1) if shape == MOVED else node.span // 2
    least, most = _ones_in(span, node)
    left = Node(span, least + number(most - least), number(node.size))
    insist(reader.position - start <= LONGEST_LEAF, "the head of a split is too long")
    return left


def _ones_in(span: int, node: Node) -> tuple[int, int]:
    """The fewest and the most ones that the first `span` bits of a node can have."""
    return max(node.ones - (node.span - span), 0), min(node.ones, span)


def write_table(node: Node, parts: list[Node]) -> bitarray:
    """The ones and the stored bits before each stretch and after the last, and then the hints."""
    size, writer = node.size, BitWriter()
    while (whole := node.size + _table_size(node._replace(size=size), len(parts))) > size:
        size = whole
    _, ranks, offsets = _totals(parts)
    for rank, offset in zip(ranks, offsets, strict=True):
        writer.write(rank, node.ones.bit_length())
        writer.write(offset, size.bit_length())
    for hint in _hints(parts):
        writer.write(hint, (len(parts) - 1).bit_length())
    return writer.bits()


def read_table(reader: BitReader, node: Node, grid: Grid, end: int) -> list[Node]:
    """The stretches. They start where the reader stands."""
    count = grid.last - grid.first + 1
    stretch_bits = end - reader.position - _table_size(node, count)
    insist(stretch_bits >= 0, "a directory is too short for its table")
    reader.position += stretch_bits
    totals = [
        (x, reader.read(node.ones.bit_length()), reader.read(node.size.bit_length()))
        for x in grid.ends(node.span)
    ]
    adds_up = totals[0] == (0, 0, 0) and totals[-1] == (node.span, node.ones, stretch_bits)
    parts = [Node(*map(sub, after, before)) for before, after in pairwise(totals)]
    insist(adds_up and all(part.size >= 0 for part in parts), "a directory does not add up")
    for hint in _hints(parts):
        insist(reader.read((count - 1).bit_length()) == hint, "a directory has a wrong hint")
    return parts


def _totals(parts: list[Node]) -> list[list[int]]:
    """The spans, the ones and the sizes, each added up from 0."""
    return [list(accumulate(column, initial=0)) for column in zip(*parts, strict=True)]


def _hints(parts: list[Node]) -> list[int]:
    """Where select starts: the stretches of evenly spaced zeros, and then of such ones."""
    starts, ranks, _ = _totals(parts)
    scale, hints = _hint_scale(len(parts)), []
    for before in list(map(sub, starts, ranks)), ranks:
        last = before[-1] - 1
        step = 1 << (last >> scale).bit_length()
        hints += [bisect_right(before, min(j * step, last)) - 1 for j in range((1 << scale) + 1)]
    return hints


def _hint_scale(count: int) -> int:
    return max((count - 1).bit_length() - 2, 0)


def _table_size(node: Node, count: int) -> int:
    entries = (count + 1) * (node.ones.bit_length() + node.size.bit_length())
    return entries + 2 * ((1 << _hint_scale(count)) + 1) * (count - 1).bit_length()
