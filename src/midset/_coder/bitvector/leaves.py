"""The three leaves. A `write_` gives None where its leaf would be too slow to search."""

from bitarray import bitarray

from midset._codec.streams import BitReader, BitWriter
from midset._coder.bitvector.choices import scale_for
from midset._coder.bitvector.passage import BitRuns, Node, Passage
from midset._coder.rules import code_of
from midset._format.bitvector import GAPS, LONGEST_LEAF, MOST_LEAF_BITS, MOST_RUNS, RUNS
from midset._format.errors import insist

_SCALE = code_of(1)


def write_raw(passage: Passage) -> bitarray | None:
    if passage.span > LONGEST_LEAF:
        return None
    return bitarray("".join(str(bit) * length for bit, length in passage.runs), endian="big")


def read_raw(reader: BitReader, node: Node) -> BitRuns:
    return [(reader.read(1), 1) for _ in range(node.span)]


def write_gaps(passage: Passage) -> bitarray | None:
    """The gap before each of the rarer bits, in bunches of 2**shift.

    The codewords are dealt out by bit: the lowest of every gap, then the next, and last their
    bunches in unary. So a query adds up dozens of gaps at a time, by counting ones.
    """
    rare, few, shift = _rarer(passage.span, passage.ones)
    if few * (shift + 1) > MOST_LEAF_BITS:
        return None
    gaps, gap = [], 0
    for bit, length in passage.runs:
        if bit == rare:
            gaps += [gap] + [0] * (length - 1)
        gap = length
    writer = BitWriter()
    writer.write(GAPS, 2)
    for plane in range(shift):
        for gap in gaps:
            writer.write(gap >> plane & 1, 1)
    for gap in gaps:
        writer.write_unary(gap >> shift)
    return writer.bits() if writer.position <= MOST_LEAF_BITS else None


def read_gaps(reader: BitReader, node: Node) -> BitRuns:
    rare, few, shift = _rarer(node.span, node.ones)
    insist(few * (shift + 1) <= node.size, "a leaf is too short for its gaps")
    gaps = [0] * few
    for plane in range(shift):
        gaps = [gap + (reader.read(1) << plane) for gap in gaps]
    gaps = [gap + (reader.read_unary() << shift) for gap in gaps]
    runs = [run for gap in gaps for run in ((1 - rare, gap), (rare, 1))]
    return [*runs, (1 - rare, node.span - few - sum(gaps))]


def _rarer(span: int, ones: int) -> tuple[int, int, int]:
    """The rarer bit, how many there are of it, and the shift that suits their mean gap."""
    few = min(ones, span - ones)
    return int(few == ones), few, ((span - few // 2) // few).bit_length() - 1


def write_lengths(passage: Passage) -> bitarray | None:
    """The lengths of the runs, on a scale for each bit. The last two are what is left."""
    runs = passage.runs[:-2]
    if len(runs) > MOST_RUNS:
        return None
    scales = [scale_for([length for bit, length in runs if bit == each]) for each in (0, 1)]
    writer = BitWriter()
    writer.write(RUNS, 2)
    writer.write(passage.runs[0][0], 1)
    for scale in scales:
        _SCALE.write(writer, scale, 63)
    for bit, length in runs:
        number = length - 1 + (1 << scales[bit])
        writer.write(0, number.bit_length() - 1 - scales[bit])
        writer.write(number, number.bit_length())
    return writer.bits() if writer.position <= MOST_LEAF_BITS else None


def read_lengths(reader: BitReader, node: Node, end: int) -> BitRuns:
    bit, runs, left = reader.read(1), [], [node.span - node.ones, node.ones]
    scales = [_SCALE.read(reader, 63) for _ in (0, 1)]
    while reader.position < end:
        width = scales[bit]
        while not reader.read(1):
            width += 1
        insist(width < 64, "a run is too long")
        length = (1 << width) + reader.read(width) - (1 << scales[bit]) + 1
        runs.append((bit, length))
        left[bit] -= length
        bit = 1 - bit
    return [*runs, (bit, left[bit]), (1 - bit, left[1 - bit])]
