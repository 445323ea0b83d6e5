"""A bit vector, as a recursion over its universe.

The reader comes to a node knowing its span, its ones and its size in stored bits. A split tells it
the same of the left half, under the bounds that those three set, and the right half has the rest:

    span 4096, 300 ones, 1500 bits                       left: ones in [0, 300], bits in [0, 1500]
    ├─ span 2048, 12 ones, 110 bits                      a leaf of gaps
    └─ span 2048, 288 ones, 1370 bits                    left: ones in [0, 288], bits in [0, 1370]
       ├─ span 1024, 0 ones                              constant: it takes nothing
       └─ span 1024, 288 ones, 1024 bits                 raw: its size is its span

So a query skips the half that it does not need, and reads one path. A directory is a split into
many stretches, whose numbers have fixed widths so that any of them can be looked up.
"""

from itertools import pairwise

from bitarray import bitarray

from midset._codec.streams import BitReader, BitWriter
from midset._coder.bitvector import choices, leaves
from midset._coder.bitvector.branches import read_head, read_table, write_head, write_table
from midset._coder.bitvector.passage import BitRuns, Grid, Node, Passage
from midset._format.bitvector import DEEPEST, DIRECTORY, GAPS, LONGEST_LEAF, RUNS, SMALL_LEAF, SPLIT
from midset._format.errors import insist


def write_node(passage: Passage) -> bitarray:
    """The shortest of the nodes that can hold a passage."""
    if passage.ones in (0, passage.span):
        return bitarray(endian="big")
    if choices.wants_directory(passage):
        return write_directory(passage)
    raw = leaves.write_raw(passage)
    nodes = list(filter(None, [raw, leaves.write_gaps(passage), leaves.write_lengths(passage)]))
    if all(len(node) > SMALL_LEAF for node in nodes):
        nodes.append(write_halves(passage))
    best = min(nodes, key=len)
    return raw if raw and choices.prefers_raw(len(raw), len(best)) else best


def read_node(reader: BitReader, node: Node, depth: int = 0) -> BitRuns:
    insist(0 <= node.ones <= node.span, "a node does not fit in its parent")
    insist(depth <= DEEPEST, "the nodes are too deep")
    end = reader.position + node.size
    if node.ones in (0, node.span):
        runs = [(int(node.ones > 0), node.span)]
    elif node.size == node.span <= LONGEST_LEAF:
        runs = leaves.read_raw(reader, node)
    elif (kind := reader.read(2)) in (GAPS, RUNS):
        insist(node.size <= LONGEST_LEAF, "a leaf is too long")
        runs = leaves.read_lengths(reader, node, end) if kind else leaves.read_gaps(reader, node)
    else:
        runs = (read_halves if kind == SPLIT else read_directory)(reader, node, end, depth + 1)
    insist(reader.position == end, "a node does not end where the next starts")
    insist(all(length >= 0 for _, length in runs), "a leaf does not fit its span")
    insist(sum(bit * length for bit, length in runs) == node.ones, "a leaf has the wrong count")
    return runs


def write_halves(passage: Passage) -> bitarray:
    span, at = passage.span, choices.left_span(passage)
    left = passage.cut(0, at)
    first_half, second_half = write_node(left), write_node(passage.cut(at, span))
    halves = first_half + second_half
    head = write_head(Node(span, passage.ones, len(halves)), Node(at, left.ones, len(first_half)))
    return head + halves


def read_halves(reader: BitReader, node: Node, end: int, depth: int) -> BitRuns:
    left = read_head(reader, node)
    right = Node(node.span - left.span, node.ones - left.ones, end - reader.position - left.size)
    insist(right.size >= 0, "a node does not fit in its parent")
    return read_node(reader, left, depth) + read_node(reader, right, depth)


def write_directory(passage: Passage) -> bitarray:
    """The table comes last, so that a writer need not hold the stretches back."""
    span, grid, writer = passage.span, choices.grid_for(passage), BitWriter()
    writer.write(DIRECTORY, 2)
    writer.write(grid.shift, 6)
    writer.write_balanced(grid.last, ((span - 1) >> grid.shift) + 1)
    writer.write_balanced(grid.first, grid.last + 1)
    bits, parts = writer.bits(), []
    for start, stop in pairwise(grid.ends(span)):
        part = passage.cut(start, stop)
        bits += (written := write_node(part))
        parts.append(Node(part.span, part.ones, len(written)))
    return bits + write_table(Node(span, passage.ones, len(bits)), parts)


def read_directory(reader: BitReader, node: Node, end: int, depth: int) -> BitRuns:
    shift = reader.read(6)
    last = reader.read_balanced(((node.span - 1) >> shift) + 1)
    grid, start = Grid(shift, reader.read_balanced(last + 1), last), reader.position
    parts = read_table(reader, node, grid, end)
    reader.position = start
    runs = [run for part in parts for run in read_node(reader, part, depth)]
    reader.position = end
    return runs
