import numpy as np
from numpy.typing import NDArray

from midset._collection.parts import Batch

FIRST: int
SECOND: int
BOTH: int

def unite_strings(first: list[str], second: list[str]) -> tuple[list[str], NDArray[np.uint8]]: ...
def reach(holders: NDArray[np.uint8], first_has: int, second_has: int) -> tuple[int, int, int]: ...
def unite_batches(
    first: Batch, second: Batch, holders: NDArray[np.uint8], cancel: bool = False
) -> Batch: ...
