"""JSON Lines of objects: {"key": "cat", "members": [1, 5]}, with "counts" if there are any."""

import re
from array import array
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from midset._files.chunks import NO_KEY, Ids, Listed
from midset._files.text.dialect import Text
from midset._files.text.headings import split_headings
from midset._files.text.notation import has_content

_START = re.compile(r'\s*\{\s*"[^"]*"\s*:')


def is_object(start: str) -> bool:
    return _START.match(start) is not None


def has_objects(text: Text) -> tuple[bool, Text]:
    """The answer, and the text from its start again."""
    lines, blocks = text.sample()
    first = split_headings(lines)[1]
    return first is not None and is_object(first.text), replace(text, blocks=blocks)


def read_objects(text: Text) -> Iterator[Listed]:
    import json
    from decimal import Decimal

    for block in text.blocks:
        if number := block.first_legacy_line():
            raise ValueError(f"line {number} is not UTF-8, as JSON has to be")
        # Unlike the block's own lines, these keep a key's invisible characters.
        for number, line in enumerate(block.data.decode().split("\n"), block.number):
            line = line.strip("\ufeff\x1a \t")
            if not line.startswith("{") and not has_content(line):
                continue
            try:
                entry = _entry(json.loads(line, parse_float=Decimal), text)
            except json.JSONDecodeError as error:
                raise ValueError(f"line {number}: this is not JSON ({error.msg})") from None
            except (ValueError, RecursionError, ArithmeticError) as error:
                raise ValueError(f"line {number}: {error}") from None
            yield Listed(f"line {number}", *entry)


def _entry(entry: Any, text: Text) -> tuple[Any, Ids, Ids | None]:
    is_sound = isinstance(entry, dict) and ("key" in entry or "counts" in entry)
    if not is_sound or type(members := entry.get("members")) is not list:
        raise ValueError('each line must be like {"key": "cat", "members": [1, 5]}')
    counts = entry.get("counts")
    if "counts" in entry and (type(counts) is not list or len(counts) != len(members)):
        raise ValueError('"counts" must be an array with a count for each member')
    counts = None if counts is None else _numbers(counts, text)
    return entry.get("key", NO_KEY), _numbers(members, text), counts


def _numbers(items: list[Any], text: Text) -> Ids:
    if set(map(type, items)) <= {int}:
        with suppress(OverflowError):
            return np.frombuffer(array("Q", items), np.uint64)
    return np.array([text.notation.parse(str(item)) for item in items], np.uint64)
