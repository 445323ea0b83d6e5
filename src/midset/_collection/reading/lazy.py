"""A property that is worked out once.

Before Python 3.12, `functools.cached_property` takes one lock for all instances, on which threads
that open a collection within a collection can deadlock. Here they may both do the work, and both
get the first result.
"""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

Value = TypeVar("Value")


class lazy(Generic[Value]):
    def __init__(self, make: Callable[[Any], Value]) -> None:
        self._make = make

    def __get__(self, instance: object, owner: type | None = None) -> Value:
        if instance is None:
            raise AttributeError(self._make.__name__)
        value: Value = vars(instance).setdefault(self._make.__name__, self._make(instance))
        return value
