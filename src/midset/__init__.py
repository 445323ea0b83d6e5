"""Small, fast-decoding compression of sorted integer sets, with queries in place."""

import importlib as _importlib
import typing as _typing

from midset._codec.finite_code import FiniteCode
from midset._codec.streams import BitReader, BitWriter
from midset._format.errors import CorruptDataError, LimitError
from midset._host.notes import InputWarning
from midset._sets import pickling as _pickling
from midset._sets.compression import compress, decompress
from midset._sets.embedding import read_set, set_length, write_set
from midset._sets.sequence import MidSequence
from midset._sets.set import MidSet
from midset._sets.vector import BitVector

__version__ = "1.2.0"

__all__ = [
    "BitReader",
    "BitVector",
    "BitWriter",
    "Collection",
    "CorruptDataError",
    "FiniteCode",
    "InputWarning",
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

# Collections are half of the package, so they are imported when they are first asked for.
_LATER = {"Collection": "collection", "find_order": "ordering.finding"}

if _typing.TYPE_CHECKING:
    from midset._collection.collection import Collection
    from midset._collection.ordering.finding import find_order
else:

    def __getattr__(name: str) -> object:
        if name not in _LATER:
            raise AttributeError(f"module 'midset' has no attribute {name!r}")
        module = _importlib.import_module(f"midset._collection.{_LATER[name]}")
        return globals().setdefault(name, getattr(module, name))

    def __dir__() -> list[str]:
        return sorted({*globals(), *_LATER})


for _name in set(__all__) - set(_LATER):
    _pickling.publish(globals()[_name])
_pickling.keep_former_modules()
