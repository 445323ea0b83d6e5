from typing import Any

from numpy.typing import NDArray
from typing_extensions import disjoint_base

from midset._engine.decoder.stored import Stored
from midset._engine.encoder.sources import Source

@disjoint_base
class ArraySource(Source):
    def __new__(cls, array: NDArray[Any] | None, slope: int) -> ArraySource: ...
    @property
    def in_order(self) -> bool: ...

def range_source(first: int, step: int, count: int, slope: int) -> Source: ...
def bitmap_source(data: bytes) -> Source: ...
def stored_source(stored: Stored, start: int, stop: int) -> Source: ...
