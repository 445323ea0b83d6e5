"""Keeps pickles apart from the layout: they name a class or a function by its module."""

import sys
from collections.abc import Container
from types import MemberDescriptorType
from typing import Any, TypeVar

Public = TypeVar("Public")

# Older pickles name these modules.
_FORMER_MODULES = {
    "midset._bitio": "midset._codec.streams",
    "midset._compress": "midset._sets.compression",
    "midset._embedding": "midset._sets.embedding",
    "midset._finite_code": "midset._codec.finite_code",
    "midset._query.members": "midset._engine.query.searchable",
    "midset._sequence": "midset._sets.sequence",
    "midset._set": "midset._sets.set",
    "midset._sets.bitvector": "midset._sets.zeros",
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


def added_state(instance: object, own: Container[str]) -> Any:
    """The attributes that are not midset's `own`, in the form that pickle and copy restore."""
    slots = {
        name: getattr(instance, name)
        for kind in type(instance).__mro__
        for name, member in vars(kind).items()
        if isinstance(member, MemberDescriptorType)
        if name not in own and hasattr(instance, name)
    }
    held = getattr(instance, "__dict__", {})
    attributes = {name: value for name, value in held.items() if name not in own} or None
    return (attributes, slots) if slots else attributes
