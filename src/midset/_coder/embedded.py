"""An embedded set: a record without its count, under a frame that its universe implies."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from midset._codec.fields import write_number
from midset._codec.streams import BitReader, BitWriter
from midset._coder.record import encode_record, expand, level_runs, read_members
from midset._format.frame import embedded_frame


def write_embedded(writer: BitWriter, members: Sequence[int] | NDArray[Any], universe: int) -> None:
    counted = BitWriter()
    write_number(counted, len(members))
    for bit in encode_record(level_runs(members), embedded_frame(universe), None)[
        counted.position :
    ]:
        writer.write(bit, 1)


def read_embedded(reader: BitReader, count: int, universe: int) -> NDArray[np.uint64]:
    return expand(read_members(reader, count, embedded_frame(universe)), 1)
