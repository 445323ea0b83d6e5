import numpy as np
from numpy.typing import NDArray
from typing_extensions import Self, disjoint_base

from midset._engine.bundles.rules import Rules
from midset._engine.decoder.stored import Stored
from midset._engine.fields import Framing

__pyx_capi__: dict[str, object]

_Words = NDArray[np.int64]

@disjoint_base
class Body:
    def __new__(cls, data: memoryview, checksums: bytes) -> Self: ...
    def part(self, start: int, stop: int) -> memoryview: ...

@disjoint_base
class Payload:
    def __init__(
        self, body: Body, size: int, sets: int, largest: int, framing: Framing
    ) -> None: ...

@disjoint_base
class Bundles(Payload):
    def set_index(self, firsts: _Words, starts: _Words) -> None: ...
    def set_rules(self, rules: Rules, has_pivots: bool, keys: Stored | None) -> None: ...
    def set_order(
        self, own_ids: NDArray[np.uint64] | None, numbers: _Words | None, own_largest: int
    ) -> None: ...
