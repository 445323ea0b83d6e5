from typing import final

import numpy as np
from numpy.typing import NDArray
from typing_extensions import Self

from midset._collection.reading.payload import Payload
from midset._engine.decoder.stored import Stored
from midset._sets.values import Unsigned

@final
class Picker:
    def __new__(cls, payload: Payload, numbers: NDArray[np.int64]) -> Self: ...
    @property
    def done(self) -> int: ...
    @property
    def members(self) -> int: ...
    def sizes(self) -> NDArray[np.uint64]: ...
    def count_among(self, values: NDArray[np.uint64]) -> NDArray[np.int64]: ...
    def take(self) -> tuple[NDArray[np.int64], Unsigned, dict[int, Stored]]: ...
