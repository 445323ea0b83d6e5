"""Pieces of messages."""

import re

NEGATIVE_ADVICE = '(see "Negative ids" in docs/api.md)'

# What a terminal obeys: the C0 and C1 controls, and the marks that break or turn a line.
CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def escaped(text: str) -> str:
    return CONTROLS.sub(lambda control: repr(control[0])[1:-1], text)


def how_many(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def shown(text: str) -> str:
    """In quotes, with control characters escaped, and short enough for one line."""
    return repr(text if len(text) <= 40 else text[:37] + "...")
