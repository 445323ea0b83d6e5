"""A column: one non-decreasing sequence with known ends, its model, and its blocks.

A long column is cut at a stride of one block. The levels above the cut give each block's ends,
and a directory of bit offsets, itself a column, says where its lower levels are. So a query can
decode one block alone, and a vector can decode one block in each lane.
"""

from itertools import pairwise

from bitarray import bitarray

from midset._codec.fields import read_number, write_number
from midset._codec.streams import BitReader, BitWriter
from midset._coder.choice import Choice, model_of, read_choice, write_choice
from midset._coder.fitting import candidates
from midset._coder.subset import by_level, read_subset, subset, write_subset
from midset._format.errors import CorruptDataError, check_size
from midset._format.models import Model

UNCUT = 63  # a shift that no column reaches


def encode_column(
    values: list[int], shift: int, shared: Model | None = None, forced: int | None = None
) -> bitarray:
    """The shortest coding of `values` in blocks of 2**shift steps, among the likely models."""
    choices = candidates(values, shared, forced)
    return min((_encode_with(choice, values, shift, shared) for choice in choices), key=len)


def _encode_with(choice: Choice, values: list[int], shift: int, shared: Model | None) -> bitarray:
    steps, block, model = len(values) - 1, 1 << shift, model_of(choice, shared)
    writer = BitWriter()
    write_choice(writer, choice, steps, shared)
    if steps <= block:
        write_subset(writer, values, steps, by_level(model))
        return writer.bits()

    write_subset(writer, subset(values, block), steps, by_level(model), shift)
    area, offsets = BitWriter(), [0]
    for start in range(0, steps, block):
        part = values[start : start + block + 1]
        write_subset(area, part, len(part) - 1, by_level(model))
        offsets.append(area.position)
    write_number(writer, area.position)
    # With a bit or more for each block, a few bytes cannot ask for a huge directory.
    padding = bitarray(max(len(offsets) - 1 - area.position, 0))
    return writer.bits() + encode_column(offsets, UNCUT) + area.bits() + padding


def read_column(
    reader: BitReader, ends: tuple[int, int], steps: int, shift: int, shared: Model | None = None
) -> list[int]:
    """Read the values that `encode_column` coded, given their two ends."""
    model = model_of(read_choice(reader, steps, shared), shared)
    block = 1 << shift
    if steps <= block:
        return read_subset(reader, ends, steps, by_level(model))

    starts = range(0, steps, block)
    check_size(steps, shift)
    _check_bits_left(reader, len(starts))
    bounds = read_subset(reader, ends, steps, by_level(model), shift)
    size = read_number(reader)
    offsets = read_column(reader, (0, size), len(starts), UNCUT)
    area, values = reader.position, bounds[:1]
    for start, block_ends, stop in zip(starts, pairwise(bounds), offsets[1:], strict=True):
        values += read_subset(reader, block_ends, min(block, steps - start), by_level(model))[1:]
        if reader.position != area + stop:
            raise CorruptDataError("damaged data: a block does not end where the next begins")
    for _ in range(size, len(starts)):
        reader.read(1)
    return values


def _check_bits_left(reader: BitReader, count: int) -> None:
    start = reader.position
    try:
        reader.position = start + count
    except ValueError:
        raise CorruptDataError("damaged data: it ends too soon") from None
    reader.position = start
