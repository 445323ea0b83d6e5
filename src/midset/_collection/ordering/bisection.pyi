from typing import TypedDict, final, type_check_only

import numpy as np
from numpy.typing import NDArray

@type_check_only
class IdGroup(TypedDict):
    first: int
    size: int
    start: int
    links: int
    sets: int
    bank: int

@final
class Bisection:
    def __new__(
        cls, order: NDArray[np.uint32], members: NDArray[np.uint32], stored: bool
    ) -> Bisection: ...
    def stop(self) -> None: ...
    def whole(self, sizes: NDArray[np.uint32], owners: NDArray[np.uint32] | None) -> IdGroup: ...
    def transposed(self, sizes: NDArray[np.uint32], ids: int) -> IdGroup: ...
    def split(self, group: IdGroup) -> list[IdGroup]: ...
    def finish(self, group: IdGroup) -> None: ...
