from typing_extensions import Self, final

from midset._codec.streams import BitReader
from midset._engine.regions.sets import Partition

@final
class Codebook:
    def __new__(cls, reader: BitReader, contexts: list[int]) -> Self: ...

@final
class Blocks:
    def __new__(cls, count: int, book: Codebook, bounds: Partition) -> Self: ...
    def find(self, key: str) -> int | None: ...
    def between(self, start: int, stop: int) -> list[str]: ...
