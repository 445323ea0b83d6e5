"""The field that says which model a column has."""

from midset._codec.fields import read_rules, write_rules
from midset._codec.streams import BitReader, BitWriter
from midset._format.constants import TINY
from midset._format.frame import depth_of
from midset._format.models import BUILT_IN, Model

FLAT = BUILT_IN["flat"]
READY_MADE = list(BUILT_IN.values())
OWN = len(READY_MADE)

# A choice is the number of a built-in model, the rules of a model of its own, or None for the
# model that the collection shares.
Choice = int | Model | None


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
