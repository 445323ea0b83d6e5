"""Giving one type to keys that come as cells of text: integers if all are, and else strings."""

import re
from collections.abc import Iterable, Iterator
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from midset._files.chunks import Entries
from midset._files.phrases import shown
from midset._host.disk.scratch import scratch_file
from midset._host.notes import note

# Only this spelling is given back by str(), so that 007 and 7 stay apart.
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,19}")
_NULL = re.compile(r"(?i)nan?|n/a|#n/a|<na>|null|none|\\N")


def of_one_type(chunks: Iterable[Entries], folder: str | None) -> Iterator[Entries]:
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
                if word := next((each for each in words if not _NULL.fullmatch(each[1])), None):
                    if word[0] or file.tell():
                        line = chunk.lines[word[0]]
                        note(f"the keys are strings, since line {line} has {shown(word[1])}")
                    break
                if words:
                    null = null or f"line {chunk.lines[words[0][0]]}: {shown(words[0][1])}"
                numbers = [int(key) for key in keys if _INTEGER.fullmatch(key)]
                low, high = min([low, *numbers]), max([high, *numbers])
                keys = np.array(keys, "S")
            elif len(keys):
                high = max(high, int(keys.max()))
            np.save(file, keys)
            np.save(file, chunk.ids)
        else:
            if null:
                raise ValueError(f"{null} is a null among the keys")
            if low < -(2**63) or high >= (2**63 if low else 2**64):
                note("the keys are strings, since no type of 64 bits holds them all")
                yield from map(_with_strings, _replayed(file))
            else:
                dtype = np.int64 if low else np.uint64
                yield from (Entries(_parsed(keys, dtype), ids) for keys, ids, _ in _replayed(file))
            return
        yield from map(_with_strings, _replayed(file))
    yield _with_strings(chunk)
    yield from (each if each.lines is None else _with_strings(each) for each in chunks)


def as_strings(chunks: Iterable[Entries]) -> Iterator[Entries]:
    return map(_with_strings, chunks)


def _replayed(file: BinaryIO) -> Iterator[Entries]:
    end = file.tell()
    file.seek(0)
    while file.tell() < end:
        yield Entries(np.load(file), np.load(file))


def _parsed(keys: NDArray[Any], dtype: type[np.int64 | np.uint64]) -> NDArray[Any]:
    return np.array(list(map(int, keys.tolist())), dtype) if keys.dtype.kind == "S" else keys


def _with_strings(chunk: Entries) -> Entries:
    keys = chunk.keys
    return Entries(keys if isinstance(keys, list) else keys.astype(str).tolist(), chunk.ids)
