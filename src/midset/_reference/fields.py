"""The small fields around the subset coder's bits: numbers, and the choice of a model."""

from midset._bitio import BitReader, BitWriter
from midset._finite_code import FiniteCode
from midset._format import TINY
from midset._models import BUILT_IN, RULES, Model

FLAT = BUILT_IN["flat"]
READY_MADE = list(BUILT_IN.values())
OWN = len(READY_MADE)

# A choice is the number of a built-in model, the rules of a model of its own, or None for the
# model that the collection shares.
Choice = int | Model | None

_WIDTH = FiniteCode(3)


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


def depth_of(steps: int) -> int:
    """The number of levels that the recursion has."""
    return max(steps - 1, 0).bit_length()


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


def write_choice(writer: BitWriter, choice: Choice, steps: int, shared: Model | None) -> None:
    if steps <= TINY:
        return
    if shared:
        writer.write(choice is not None, 1)
    if isinstance(choice, int):
        writer.write_balanced(choice, OWN + 1)
    elif choice is not None:
        writer.write_balanced(OWN, OWN + 1)
        write_rules(writer, choice)


def read_choice(reader: BitReader, steps: int, shared: Model | None) -> Choice:
    if steps <= TINY or (shared and not reader.read(1)):
        return None
    number = reader.read_balanced(OWN + 1)
    return read_rules(reader, depth_of(steps)) if number == OWN else number


def model_of(choice: Choice, shared: Model | None) -> Model:
    if choice is None:
        return shared or FLAT
    return READY_MADE[choice] if isinstance(choice, int) else choice
