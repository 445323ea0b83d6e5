"""The stored form of a bit vector: a header, one node and a checksum."""

from bitarray import bitarray

from midset._codec.fields import read_number, write_number
from midset._codec.streams import BitReader, BitWriter
from midset._coder.bitvector.nodes import read_node, write_node
from midset._coder.bitvector.passage import Node, Passage
from midset._coder.record import Runs
from midset._coder.stored import crc32c
from midset._format.bitvector import PADDING, RUNS_PER_MARK, check_vector
from midset._format.constants import VECTOR_FAMILY, VECTOR_VERSION
from midset._format.errors import check_count, insist


def encode_vector(length: int, runs: Runs) -> bytes:
    """A one bit follows the node, so that the reader can tell its size from that of the bytes."""
    edges: list[int] = []
    rank = 0
    for height, count in runs:
        edges += height + rank, height + rank + count
        rank += count
    passage = Passage(length, edges, edges[:: 2 * RUNS_PER_MARK])
    writer = BitWriter()
    writer.write(VECTOR_FAMILY + VECTOR_VERSION, 8)
    write_number(writer, length)
    writer.write_balanced(passage.ones, length + 1)
    data = (writer.bits() + write_node(passage) + bitarray("1")).tobytes() + PADDING
    return data + crc32c(data).to_bytes(4, "big")


def decode_vector(data: bytes, max_count: int) -> Runs:
    """The set of its ones. A member's height is the number of zeros before it."""
    check_vector(data[:1])
    body = data[: -4 - len(PADDING)]
    is_whole = len(body) > 1 and crc32c(data[:-4]) == int.from_bytes(data[-4:], "big")
    insist(is_whole, "the checksum does not match")
    insist(body[-1] and data[len(body) : -4] == PADDING, "it has no end")
    reader = BitReader(body, 8)
    length = read_number(reader)
    ones = reader.read_balanced(length + 1)
    end = 8 * len(body) - (body[-1] & -body[-1]).bit_length()
    insist(reader.position <= end, "it ends too soon")
    check_count(ones, max_count)
    runs, zeros = [], 0
    for bit, count in read_node(reader, Node(length, ones, end - reader.position)):
        if bit and count:
            runs.append((zeros, count))
        zeros += (1 - bit) * count
    return runs
