"""Giving one type to keys that come as cells of text: integers if all are, and else strings."""

import pickle
import re
from collections.abc import Generator, Iterable, Iterator
from typing import BinaryIO

import numpy as np

from midset._collection.keys.checking import key_type
from midset._files.chunks import Entries
from midset._files.phrases import shown
from midset._files.text.delimiter import is_numeral
from midset._host.disk.scratch import scratch_file
from midset._host.notes import note

# Only this spelling is given back by str(), so that 007 and 7 stay apart.
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,19}")
_NULL = re.compile(r"(?i)nan?|n/a|#n/a|<na>|null|none|\\N")
_REMEDY = "pass --string-keys if they are meant to be"


def is_word(key: str) -> bool:
    """Whether one such key makes strings of them all."""
    return not (_INTEGER.fullmatch(key) or _NULL.fullmatch(key))


def of_one_type(chunks: Iterable[Entries], folder: str | None) -> Generator[Entries, None, None]:
    """The last row may be the one that decides, so the chunks before it wait on disk."""
    chunks = iter(chunks)
    low = high = 0
    null: str | None = None
    with scratch_file(folder) as file:
        for chunk in chunks:
            if chunk.lines is None:
                yield chunk
                continue
            keys = chunk.keys
            if isinstance(keys, list):
                words = [(at, key) for at, key in enumerate(keys) if not _INTEGER.fullmatch(key)]
                if word := next((each for each in words if is_word(each[1])), None):
                    if word[0] or file.tell() or is_numeral(word[1]) or 2 * len(words) < len(keys):
                        reason = f"line {chunk.lines[word[0]]} has {shown(word[1])}"
                        note(f"the keys are strings, since {reason}", _REMEDY)
                    break
                if words:
                    null = null or f"line {chunk.lines[words[0][0]]}: {shown(words[0][1])}"
                numbers = [int(key) for key in keys if _INTEGER.fullmatch(key)]
                low, high = min([low, *numbers]), max([high, *numbers])
                keys = np.array(keys, "S")
            elif len(keys):
                high = max(high, int(keys.max()))
            pickle.dump((keys, chunk.ids, chunk.counts), file, pickle.HIGHEST_PROTOCOL)
        else:
            if null:
                raise ValueError(f"{null} is a null among the keys; {_REMEDY} strings")
            if (dtype := key_type(low, high)) is None:
                note("the keys are strings, since no type of 64 bits holds them all", _REMEDY)
            for each in _replayed(file):
                yield with_strings(each) if dtype is None else _with_integers(each, dtype)
            return
        yield from map(with_strings, _replayed(file))
    yield with_strings(chunk)
    yield from (each if each.lines is None else with_strings(each) for each in chunks)


def with_strings(chunk: Entries) -> Entries:
    keys = chunk.keys
    return chunk._replace(keys=keys if isinstance(keys, list) else keys.astype(str).tolist())


def _with_integers(chunk: Entries, dtype: type[np.int64 | np.uint64]) -> Entries:
    if chunk.keys.dtype.kind != "S":
        return chunk
    return chunk._replace(keys=np.array(list(map(int, chunk.keys.tolist())), dtype))


def _replayed(file: BinaryIO) -> Iterator[Entries]:
    end = file.tell()
    file.seek(0)
    while file.tell() < end:
        yield Entries(*pickle.load(file))
