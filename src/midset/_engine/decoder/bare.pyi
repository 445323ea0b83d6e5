import numpy as np
from numpy.typing import NDArray

from midset._codec.streams import BitReader
from midset._engine.fields import Framing

_Unsigned = NDArray[np.uint32] | NDArray[np.uint64]

def read_record(reader: BitReader, count: int, framing: Framing) -> _Unsigned: ...
