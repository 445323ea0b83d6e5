"""What `combine` does with the sets of its inputs, which may be millions."""

from collections import deque
from collections.abc import Iterator
from itertools import chain

from midset._cli.console import CommandError
from midset._collection.across import combining
from midset._collection.across.combining import Operand
from midset._collection.parts import Batch, sliced
from midset._sets.set import MidSet, result_like

OPERATIONS = ["and", "or", "xor", "difference"]


def combined(operation: str, operands: Iterator[Batch | MidSet], at_least: int = 1) -> MidSet:
    """`at_least` is for "or". As in the library, the first set lends its block and its universe."""
    first = next((each for each in operands if not isinstance(each, Batch) or len(each)), None)
    if first is None:
        raise CommandError("the inputs hold no sets")
    others: Iterator[Operand] = operands
    if isinstance(first, Batch):
        others = chain([sliced(first, 1, len(first))], operands)
        first = MidSet(sliced(first, 0, 1).values)
    if operation == "or":
        source = combining.union_of(chain([first], others), at_least)
    elif operation == "xor":
        source = combining.symmetric_difference_of(chain([first], others))
    elif operation == "and":
        source = combining.intersection_of(chain([first], others))
    else:
        source = combining.difference_of(first, others)
    deque(operands, 0)  # an empty intersection is known early, but a bad input is still an error
    return result_like(first, source)
