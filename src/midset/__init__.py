"""Small, fast-decoding compression of sorted integer sets."""

from midset._errors import CorruptDataError, LimitError

__all__ = ["CorruptDataError", "LimitError"]
