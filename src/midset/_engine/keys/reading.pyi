import numpy as np
from _typeshed import ReadableBuffer
from numpy.typing import NDArray
from typing_extensions import Self, final

from midset._codec.streams import BitReader

@final
class Codebook:
    def __new__(cls, reader: BitReader, contexts: list[int]) -> Self: ...

@final
class Blocks:
    def __new__(
        cls, data: ReadableBuffer, count: int, book: Codebook, bounds: NDArray[np.uint64]
    ) -> Self: ...
    def find(self, key: str) -> int | None: ...
    def between(self, start: int, stop: int) -> list[str]: ...
