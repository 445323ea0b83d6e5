from typing import Any, final

import numpy as np
from numpy.typing import NDArray
from typing_extensions import Self

from midset._engine.decoder.stored import Stored

_Words = NDArray[np.int64]

@final
class Lists:
    def __new__(
        cls, offsets: _Words, firsts: NDArray[Any], lasts: NDArray[Any], cells: _Words
    ) -> Self: ...

@final
class Bitmaps:
    def __new__(cls, words: NDArray[np.uint64], start: int, cells: _Words) -> Self: ...
    def mark(self, window: Lists, sets: _Words) -> None: ...

def add_by_bitmaps(
    matrix: _Words, a: Bitmaps, b: Bitmaps, mirrored: bool, share: int, shares: int
) -> None: ...
def add_by_probing(matrix: _Words, a: Lists, b: Bitmaps, share: int, shares: int) -> None: ...
def add_by_joining(
    matrix: _Words, a: Lists, b: Lists, later: bool, share: int, shares: int
) -> None: ...
def find_in_rows(
    offsets: _Words,
    values: NDArray[Any],
    long: dict[int, Stored],
    starts: _Words,
    keys: NDArray[np.uint64],
    present: NDArray[np.bool_],
) -> None: ...
