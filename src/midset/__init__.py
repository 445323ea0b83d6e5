"""Small, fast-decoding compression of sorted integer sets, with queries in place."""

from midset._bitio import BitReader, BitWriter
from midset._compress import compress, decompress
from midset._errors import CorruptDataError, LimitError
from midset._finite_code import FiniteCode
from midset._sequence import MidSequence
from midset._set import MidSet

__all__ = [
    "BitReader",
    "BitWriter",
    "CorruptDataError",
    "FiniteCode",
    "LimitError",
    "MidSequence",
    "MidSet",
    "compress",
    "decompress",
]
