"""Pieces of messages."""

from collections.abc import Callable

Note = Callable[[str], None]  # tells the user of something that is no error

NEGATIVE_ADVICE = '(see "Negative ids" in docs/api.md)'


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def shown(text: str) -> str:
    """In quotes, with control characters escaped, and short enough for one line."""
    return repr(text if len(text) <= 40 else text[:37] + "...")
