from typing_extensions import disjoint_base

from midset._engine.encoder.sources import Source
from midset._engine.fields import Framing

@disjoint_base
class ModelTally:
    def add(self, source: Source, framing: Framing) -> None: ...
    def costs(self, fewest: int) -> dict[tuple[int, int], list[list[int]]]: ...
