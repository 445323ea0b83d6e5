import numpy as np
from numpy.typing import NDArray
from typing_extensions import disjoint_base

from midset._engine.bundles.rules import Rules
from midset._engine.decoder.stored import Stored
from midset._engine.fields import Framing
from midset._engine.regions.body import CheckedBody
from midset._engine.regions.sets import LazySet, Partition

__pyx_capi__: dict[str, object]

@disjoint_base
class Payload:
    def __init__(
        self, body: CheckedBody, sets: int, largest: int, framing: Framing, universe: int | None
    ) -> None: ...
    def set_records(self, starts: Stored) -> None: ...
    def set_entries(self, firsts: Partition, starts: Partition, rules: Rules) -> None: ...
    def set_pivots(self, keys: LazySet | None) -> None: ...
    def set_order(
        self,
        own_ids: NDArray[np.uint64] | None,
        numbers: NDArray[np.int64] | None,
        own_largest: int,
    ) -> None: ...
