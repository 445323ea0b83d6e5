from collections.abc import Iterable
from typing import Generic, TypeVar, final

import numpy as np
from _typeshed import WriteableBuffer
from numpy.typing import NDArray
from typing_extensions import Self

from midset._engine.decoder.stored import Stored

_Item = TypeVar("_Item")

@final
class Flattened(Generic[_Item]):
    def __new__(cls, lists: Iterable[list[_Item]]) -> Self: ...
    def __iter__(self) -> Self: ...
    def __next__(self) -> _Item: ...

def locate_sorted(
    stored: Stored, values: NDArray[np.uint64], ranks: NDArray[np.int64], present: NDArray[np.bool_]
) -> None: ...
def select_sorted(stored: Stored, ranks: NDArray[np.uint64]) -> None: ...
def mark(stored: Stored, bits: WriteableBuffer) -> None: ...
def frozenset_hash(stored: Stored) -> int: ...
