"""Keeps pickles apart from the layout: they name a class or a function by its module."""

import sys
from collections.abc import Mapping

# Pickles from release 1.0 name these modules.
_FORMER_MODULES = {
    "midset._bitio": "midset._codec.streams",
    "midset._compress": "midset._sets.compression",
    "midset._embedding": "midset._sets.embedding",
    "midset._finite_code": "midset._codec.finite_code",
    "midset._sequence": "midset._sets.sequence",
    "midset._set": "midset._sets.set",
    "midset._sorted": "midset._sets.sorted",
}


def publish(public: Mapping[str, object]) -> None:
    """Make each public name pickle as `midset.<name>`, and let older pickles find theirs."""
    for each in public.values():
        if each.__module__ != "midset":
            each.__module__ = "midset"
    for former, present in _FORMER_MODULES.items():
        sys.modules[former] = sys.modules[present]
