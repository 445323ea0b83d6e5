"""Small, fast-decoding compression of sorted integer sets, with queries in place."""

from midset._bitio import BitReader, BitWriter
from midset._collection.collection import Collection
from midset._compress import compress, decompress
from midset._embedding import read_set, set_length, write_set
from midset._errors import CorruptDataError, LimitError
from midset._finite_code import FiniteCode
from midset._sequence import MidSequence
from midset._set import MidSet

__all__ = [
    "BitReader",
    "BitWriter",
    "Collection",
    "CorruptDataError",
    "FiniteCode",
    "LimitError",
    "MidSequence",
    "MidSet",
    "compress",
    "decompress",
    "read_set",
    "set_length",
    "write_set",
]
