from collections.abc import Iterable
from typing import Any, final

import numpy as np
from numpy.typing import NDArray
from typing_extensions import Self

from midset._engine.decoder.stored import Stored
from midset._engine.encoder.sources import Source

@final
class Windows:
    def __new__(
        cls, offsets: NDArray[np.int64], values: NDArray[Any], sets: Iterable[Stored]
    ) -> Self: ...
    def ends(self, pieces: int) -> list[int]: ...
    def up_to(self, last: int) -> tuple[NDArray[np.int64], NDArray[Any], NDArray[Any]]: ...

def covered(firsts: NDArray[Any], lasts: NDArray[Any], least: int) -> Source: ...
