"""Making a collection of sets that a file lists one by one, with or without keys and counts."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from midset._collection.intake.keying import with_keys
from midset._collection.intake.sets import Weighted, batched
from midset._collection.keys.checking import key_type
from midset._collection.parts import Intake
from midset._files.chunks import NO_KEY, Listed
from midset._files.phrases import shown


def intake_of(sets: Iterable[Listed], counting: bool) -> Intake:
    """The first set shows what all must have. If `counting`, repeats stand in for counts."""
    sets = iter(sets)
    if (first := next(sets, None)) is None:
        return Intake([], has_counts=counting)
    keys: list[Any] = []
    counting = counting or first.counts is not None
    parts = batched(_checked(first, chain([first], sets), keys), None, "set {}".format, counting)
    if first.key is NO_KEY:
        return Intake(parts, has_counts=counting)
    return with_keys(Intake(list(parts), has_counts=counting), keys, may_repeat=True)


def _checked(first: Listed, sets: Iterable[Listed], keys: list[Any]) -> Iterator[Any]:
    """Their members, with any counts. The keys are added to `keys`."""
    kind, low, high = type(first.key), 0, 0
    for place, key, members, counts in sets:
        if (key is NO_KEY, counts is None) != (first.key is NO_KEY, first.counts is None):
            what = "keys" if (counts is None) == (first.counts is None) else "counts"
            raise ValueError(f"{place}: beside {first.place}, only some of the sets have {what}")
        if key is None:
            raise ValueError(f"{place}: the key is null")
        if key is not NO_KEY:
            if kind not in (str, int):
                raise ValueError(f"{place}: the key {key} is neither a string nor an integer")
            if type(key) is not kind:
                name = shown(key) if isinstance(key, str) else key
                raise ValueError(f"{place}: the key {name} makes a mix of strings and integers")
            if kind is int and not key_type(low := min(low, key), high := max(high, key)):
                raise ValueError(f"{place}: with the key {key}, no type of 64 bits holds them all")
            keys.append(key)
        yield members if counts is None else Weighted(members, counts)
