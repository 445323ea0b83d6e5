import numpy as np
from numpy.typing import NDArray
from typing_extensions import disjoint_base

from midset._engine.fields import Framing
from midset._engine.regions.body import CheckedBody

__pyx_capi__: dict[str, object]

@disjoint_base
class LazySet:
    def __init__(
        self, body: CheckedBody, start: int, stop: int, count: int, framing: Framing
    ) -> None: ...
    @property
    def end(self) -> int: ...
    @property
    def count(self) -> int: ...
    def between(self, start: int, stop: int) -> NDArray[np.uint64]: ...
    def locate(self, value: int) -> tuple[int, bool]: ...

@disjoint_base
class Partition(LazySet):
    def __init__(
        self, body: CheckedBody, start: int, stop: int, count: int, total: int
    ) -> None: ...
    def piece(self, number: int) -> tuple[int, int]: ...
    def holding(self, place: int) -> int: ...
