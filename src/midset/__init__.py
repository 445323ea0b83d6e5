"""Small, fast-decoding compression of sorted integer sets, with queries in place."""

from midset._codec.finite_code import FiniteCode
from midset._codec.streams import BitReader, BitWriter
from midset._collection.collection import Collection
from midset._collection.ordering.finding import find_order
from midset._format.errors import CorruptDataError, LimitError
from midset._sets import pickling as _pickling
from midset._sets.compression import compress, decompress
from midset._sets.embedding import read_set, set_length, write_set
from midset._sets.sequence import MidSequence
from midset._sets.set import MidSet

__version__ = "1.1.0"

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
    "find_order",
    "read_set",
    "set_length",
    "write_set",
]

_pickling.publish({name: globals()[name] for name in __all__})
