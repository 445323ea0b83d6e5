from collections.abc import Iterable

from midset._engine.decoder.stored import Stored
from midset._engine.encoder.sources import Source

MAX_MEMBERS: int
INTERSECTION: int
UNION: int
DIFFERENCE: int
SYMMETRIC_DIFFERENCE: int

def combine(first: Stored, second: Stored, operation: int) -> Source: ...
def combine_all(sets: Iterable[Stored], operation: int) -> Source: ...
def result_size(first: Stored, second: Stored, operation: int) -> int: ...
def result_is_empty(first: Stored, second: Stored, operation: int) -> bool: ...
