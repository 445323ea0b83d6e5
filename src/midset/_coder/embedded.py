"""An embedded set: a record without its count, under a frame that its universe implies."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from midset._codec.fields import write_number
from midset._codec.streams import BitReader, BitWriter
from midset._coder.record import encode_record, expand, level_runs, read_members, total_length
from midset._format.constants import EMBEDDED_SHIFT
from midset._format.frame import embedded_frame


def write_embedded(
    writer: BitWriter, members: Iterable[int], universe: int, shift: int = EMBEDDED_SHIFT
) -> None:
    runs, counted = level_runs(members), BitWriter()
    write_number(counted, total_length(runs))
    for bit in encode_record(runs, embedded_frame(universe, shift), None)[counted.position :]:
        writer.write(bit, 1)


def read_embedded(
    reader: BitReader, count: int, universe: int, shift: int = EMBEDDED_SHIFT
) -> NDArray[np.uint64]:
    return expand(read_members(reader, count, embedded_frame(universe, shift)), 1)
