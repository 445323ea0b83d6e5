"""The small fields of headers and catalogues: numbers, the rules of a model, and frames."""

from itertools import product

from midset._codec.finite_code import FiniteCode
from midset._codec.streams import BitReader, BitWriter
from midset._format.constants import LONGEST_SHIFT, SHARED_DEPTHS
from midset._format.frame import HEIGHTS, PLAIN, STARTS, Frame
from midset._format.models import RULES, Model

_WIDTH = FiniteCode(3)
_SHARERS = list(product((PLAIN, HEIGHTS, STARTS), range(1, SHARED_DEPTHS + 1)))


def write_number(writer: BitWriter, number: int) -> None:
    """Write a number below 2**63: its width, short for small ones, then its other bits."""
    _WIDTH.write(writer, number.bit_length(), 63)
    write_below_top(writer, number)


def read_number(reader: BitReader) -> int:
    return read_below_top(reader, _WIDTH.read(reader, 63))


def write_below_top(writer: BitWriter, number: int) -> None:
    """Write the bits that follow the leading one."""
    if width := number.bit_length():
        writer.write(number - (1 << width - 1), width - 1)


def read_below_top(reader: BitReader, width: int) -> int:
    return (1 << width - 1) + reader.read(width - 1) if width else 0


def write_rules(writer: BitWriter, model: Model) -> None:
    for level, rule in enumerate(model):
        changes = level == 0 or rule != model[level - 1]
        if level:
            writer.write(changes, 1)
        if changes:
            writer.write_balanced(rule, RULES)


def read_rules(reader: BitReader, depth: int) -> Model:
    rules: list[int] = []
    for level in range(depth):
        changes = level == 0 or reader.read(1)
        rules.append(reader.read_balanced(RULES) if changes else rules[-1])
    return tuple(rules)


def write_shared(writer: BitWriter, shared: dict[tuple[int, int], Model]) -> None:
    """Write the models that a collection's records share, by role and depth."""
    for key in _SHARERS:
        writer.write(key in shared, 1)
        write_rules(writer, shared.get(key, ()))


def read_shared(reader: BitReader) -> dict[tuple[int, int], Model]:
    return {(role, depth): read_rules(reader, depth) for role, depth in _SHARERS if reader.read(1)}


def write_frame(writer: BitWriter, frame: Frame) -> None:
    """Without a universe only the ceiling's width is kept, so its bits must all be ones."""
    writer.write(frame.slope, 1)
    writer.write(frame.has_universe, 1)
    writer.write_balanced(frame.shift - 1, LONGEST_SHIFT)
    writer.write_balanced(frame.ceiling.bit_length(), 65)
    if frame.has_universe:
        write_below_top(writer, frame.ceiling)


def read_frame(reader: BitReader) -> Frame:
    slope, has_universe = reader.read(1), bool(reader.read(1))
    shift = 1 + reader.read_balanced(LONGEST_SHIFT)
    width = reader.read_balanced(65)
    ceiling = read_below_top(reader, width) if has_universe else (1 << width) - 1
    return Frame(slope, ceiling, has_universe, shift)
