from typing import SupportsIndex, final

import numpy as np
from numpy.typing import NDArray
from typing_extensions import Self

from midset._collection.reading.payload import Payload
from midset._sets.values import Unsigned

@final
class SheetReader:
    def __new__(cls, stored: object, payload: Payload, wide: bool) -> Self: ...
    def span_of(self, index: SupportsIndex) -> tuple[int, int]: ...
    def check_marks(self, first: int, before: int, offset_array: NDArray[np.int64]) -> None: ...
    def fill(self, start: int, counts: Unsigned) -> None: ...
    def pick(
        self,
        position_array: NDArray[np.int64],
        size_array: NDArray[np.int64],
        place_array: NDArray[np.int64],
        counts: Unsigned,
    ) -> None: ...
