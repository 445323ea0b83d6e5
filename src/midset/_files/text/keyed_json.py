"""JSON Lines in which each set has a key: {"key": "cat", "members": [1, 5]}."""

import re
from array import array
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from midset._files.chunks import Ids
from midset._files.text.dialect import Text
from midset._files.text.notation import has_content

_START = re.compile(r'\s*\{\s*"[^"]*"\s*:')


def is_object(start: str) -> bool:
    return _START.match(start) is not None


def has_keys(text: Text) -> tuple[bool, Text]:
    """The answer, and the text from its start again."""
    lines, blocks = text.sample()
    first = next((line.text for line in lines if has_content(line.text)), "")
    return is_object(first), replace(text, blocks=blocks)


def read_objects(text: Text) -> Iterator[tuple[str, Any, Ids]]:
    """Where each set stands, its key, and its members as they were written."""
    import json

    for block in text.blocks:
        if number := block.first_legacy_line():
            raise ValueError(f"line {number} is not UTF-8, as JSON has to be")
        # Unlike the block's own lines, these keep a key's invisible characters.
        for number, line in enumerate(block.data.decode().split("\n"), block.number):
            line = line.strip("\ufeff\x1a \t")
            if not line.startswith("{") and not has_content(line):
                continue
            try:
                entry = _entry(json.loads(line, parse_float=_Spelled, parse_int=_integer), text)
            except json.JSONDecodeError as error:
                raise ValueError(f"line {number}: this is not JSON ({error.msg})") from None
            except (ValueError, RecursionError) as error:
                raise ValueError(f"line {number}: {error}") from None
            yield f"line {number}", *entry


class _Spelled(str):
    """A number that is no plain integer of 64 bits, as it was written."""


def _integer(digits: str) -> int | _Spelled:
    return int(digits) if len(digits) <= 21 else _Spelled(digits)


def _entry(entry: Any, text: Text) -> tuple[Any, Ids]:
    if not isinstance(entry, dict) or "key" not in entry or type(entry.get("members")) is not list:
        raise ValueError('each line must be like {"key": "cat", "members": [1, 5]}')
    key, members = entry["key"], entry["members"]
    if set(map(type, members)) <= {int}:
        with suppress(OverflowError):
            return key, np.frombuffer(array("Q", members), np.uint64)
    return key, np.array([text.notation.parse(str(member)) for member in members], np.uint64)
