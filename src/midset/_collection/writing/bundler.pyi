from typing import final

import numpy as np
from numpy.typing import NDArray
from typing_extensions import Self

from midset._engine.bundles.rules import Rules
from midset._engine.bundling.tally import RuleTally
from midset._engine.encoder.sources import Source
from midset._engine.fields import Framing
from midset._sets.values import Unsigned

@final
class Bundler:
    def __new__(
        cls,
        rules: Rules,
        framing: Framing,
        offsets: NDArray[np.int64],
        values: Unsigned,
        pivots: NDArray[np.uint64] | None,
    ) -> Self: ...
    @property
    def gone_alone(self) -> list[int]: ...
    def code(self, start: int, stop: int) -> None: ...
    def code_alone(self, number: int, source: Source) -> None: ...
    def tally_in(self, tally: RuleTally) -> None: ...
    def result(self) -> tuple[bytes, int, bytes]: ...
