"""Pieces of messages."""


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def shown(text: str) -> str:
    """In quotes, with control characters escaped, and short enough for one line."""
    return repr(text if len(text) <= 40 else text[:37] + "...")
