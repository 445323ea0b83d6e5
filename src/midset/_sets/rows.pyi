from typing import Any

import numpy as np
from _typeshed import ReadableBuffer
from numpy.typing import NDArray

def encode_cells(
    values: NDArray[np.uint32] | NDArray[np.uint64],
    offsets: NDArray[np.int64],
    valid: NDArray[np.bool_],
    first_row: int,
    universe: int | None,
    shift: int | None,
    forced: int,
) -> tuple[NDArray[np.int64], bytearray]: ...
def decode_cells(
    data: ReadableBuffer,
    offsets: NDArray[np.int64],
    valid: NDArray[np.bool_],
    first_row: int,
    spent: int,
    max_count: int,
) -> tuple[NDArray[np.int64], NDArray[np.uint64]]: ...
def sort_rows(offsets: NDArray[np.int64], values: NDArray[Any]) -> None: ...
def drop_repeats(
    offsets: NDArray[np.int64], values: NDArray[Any], counts: NDArray[np.uint64] | None
) -> None: ...
