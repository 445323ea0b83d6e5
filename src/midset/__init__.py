"""Small, fast-decoding compression of sorted integer sets."""

from midset._bitio import BitReader, BitWriter
from midset._errors import CorruptDataError, LimitError
from midset._finite_code import FiniteCode

__all__ = ["BitReader", "BitWriter", "CorruptDataError", "FiniteCode", "LimitError"]
