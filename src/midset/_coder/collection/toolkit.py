"""The three steps that make a catalogue or an index slow in Python.

The compiled engine uses the same code for those parts, and passes its own twins of these.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from numpy.typing import NDArray

from midset._codec.streams import BitReader, BitWriter
from midset._coder.embedded import read_embedded, write_embedded
from midset._coder.stored import crc32c


class Toolkit(NamedTuple):
    checksum: Callable[[bytes], int]
    read_embedded: Callable[[BitReader, int, int], NDArray[Any]]
    write_embedded: Callable[[BitWriter, Any, int], object]


PYTHON = Toolkit(crc32c, read_embedded, write_embedded)
