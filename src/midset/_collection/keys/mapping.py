"""The sets of a collection by their keys, as a read-only mapping."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import ItemsView, Iterator, Mapping, ValuesView
from numbers import Integral
from reprlib import repr as brief
from typing import Any, Protocol, cast

from midset._collection.keys.table import KeyTable
from midset._sets.set import MidSet


class NoKeysError(TypeError, AttributeError):
    """It is an AttributeError too, so that `hasattr(collection, "by_key")` tells which it is."""


def not_a_key(value: object) -> object:
    """Refuse a key where a set is looked for, as it would silently equal none."""
    if isinstance(value, str | bytes | Integral):
        raise TypeError(
            f"a collection is a list of sets, and {brief(value)} is not a set: look for a key in "
            "by_key, and for a member in a set"
        )
    return value


class Keyed(Protocol):
    @property
    def _keys(self) -> KeyTable | None: ...
    def __getitem__(self, index: int, /) -> MidSet: ...
    def __iter__(self) -> Iterator[MidSet]: ...


class ByKey(Mapping[Any, MidSet]):
    """The set of each key, in the order of the keys. A lookup reads one block of them."""

    __slots__ = ("_sets",)

    def __init__(self, sets: Keyed) -> None:
        if sets._keys is None:
            raise NoKeysError("this collection has no keys: write it from a mapping, or with by=")
        self._sets = sets

    @property
    def _keys(self) -> KeyTable:
        """Asked for each time, so that closing the collection closes this."""
        return cast(KeyTable, self._sets._keys)

    def __reduce__(self) -> tuple[Any, ...]:
        return getattr, (self._sets, "by_key")

    def __getitem__(self, key: object) -> MidSet:
        return self._sets[self.position(key)]

    def __contains__(self, key: object) -> bool:
        return self._keys.find(key) is not None

    def __len__(self) -> int:
        return len(self._keys)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._keys)

    def __reversed__(self) -> Iterator[Any]:
        return reversed(self._keys)

    def __repr__(self) -> str:
        return f"<{len(self):,} sets by {self._keys.kind.__name__} key>"

    def position(self, key: object) -> int:
        """Where the key's set is in the collection, for the calls that go by position."""
        position = self._keys.find(key)
        if position is None:
            raise KeyError(key)
        return position

    def prefix(self, prefix: str) -> range:
        """The positions of the string keys that start with `prefix`, to pass as `rows`."""
        keys, positions = self._keys, range(len(self))
        if not isinstance(prefix, str):
            raise TypeError(f"a prefix must be a string, not {type(prefix).__name__}")
        if positions and keys.kind is not str:
            raise TypeError("only string keys have prefixes, and these keys are integers")

        def head(position: int) -> Any:
            return keys.between(position, position + 1)[0][: len(prefix)]

        start = bisect_left(positions, prefix, key=head)
        return range(start, bisect_right(positions, prefix, start, key=head))

    def values(self) -> ValuesView[MidSet]:
        return _Values(self)

    def items(self) -> ItemsView[Any, MidSet]:
        return _Items(self)


# The standard views would look each key up again.


class _Values(ValuesView[MidSet]):
    _mapping: ByKey

    def __iter__(self) -> Iterator[MidSet]:
        return iter(self._mapping._sets)

    def __contains__(self, value: object) -> bool:
        return any(each == value for each in self)


class _Items(ItemsView[Any, MidSet]):
    _mapping: ByKey

    def __iter__(self) -> Iterator[tuple[Any, MidSet]]:
        return zip(self._mapping, self._mapping._sets, strict=True)
