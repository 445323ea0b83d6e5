import numpy as np
from _typeshed import ReadableBuffer
from numpy.typing import NDArray

from midset._codec.streams import BitReader
from midset._engine.fields import Framing

_Unsigned = NDArray[np.uint32] | NDArray[np.uint64]

def read_record(reader: BitReader, count: int, framing: Framing) -> _Unsigned: ...
def read_all(
    payload: ReadableBuffer, framing: Framing, offsets: NDArray[np.int64], members: _Unsigned
) -> None: ...
