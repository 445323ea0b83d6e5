"""Keeps pickles apart from the layout: they name a class or a function by its module."""

import sys
from typing import TypeVar

Public = TypeVar("Public")

# Older pickles name these modules.
_FORMER_MODULES = {
    "midset._bitio": "midset._codec.streams",
    "midset._compress": "midset._sets.compression",
    "midset._embedding": "midset._sets.embedding",
    "midset._finite_code": "midset._codec.finite_code",
    "midset._sequence": "midset._sets.sequence",
    "midset._set": "midset._sets.set",
    "midset._sorted": "midset._sets.sorted",
}


def publish(public: Public) -> Public:
    """Make a class or a function pickle as `midset.<name>`."""
    if public.__module__ != "midset":
        public.__module__ = "midset"
    return public


def keep_former_modules() -> None:
    for former, present in _FORMER_MODULES.items():
        sys.modules[former] = sys.modules[present]
