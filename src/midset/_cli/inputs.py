"""Opening the files that a command names, and reading sets from them."""

import os
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from midset import Collection, MidSequence
from midset._cli.console import CommandError, Console, about
from midset._files import docs, npy, roaring
from midset._files.chunks import Stored, is_increasing
from midset._files.detect import detect
from midset._files.native import is_stored, load
from midset._files.phrases import counted
from midset._files.source import OnRead, Source, open_source
from midset._files.text import lines, sets, table
from midset._files.text.notation import THOUSANDS, Notation

_TEXT_FORMATS = ["text", "list", "json", "lines", "jsonl"]
FORMATS = [*_TEXT_FORMATS, "npy", "docs", "roaring", "roaring64", "midset"]


class Contents(NamedTuple):
    """The sets in a file, each as something that MidSet takes."""

    sets: Iterable[Any]
    is_collection: bool = False
    universe: int | None = None


def label(name: str) -> str:
    return "standard input" if name == "-" else name


def total_size(names: Sequence[str]) -> int | None:
    """The bytes to be read, if that is known. A missing file fails here, before any work."""
    sizes = [0 if name == "-" else os.stat(name).st_size for name in names]
    return sum(sizes) if all(map(os.path.isfile, names)) else None


def load_file(name: str, index: int | None = None) -> Stored | Collection:
    """What a compressed file holds, or the set at `index` in it."""
    if name == "-" and sys.stdin.isatty():
        raise CommandError("compressed data is not read from a terminal; name a file")
    with _opened(name) as source:
        stored = _load(source)
        if index is None:
            return stored
        if not isinstance(stored, Collection):
            raise ValueError("--set is for a collection, and this is not one")
        if not -len(stored) <= index < len(stored):
            raise ValueError(f"there is no set {index} among {counted(len(stored), 'set')}")
        return stored[index]


@contextmanager
def reading(name: str, options: Namespace, console: Console) -> Iterator[Contents]:
    """The sets in a file of any format. They must be used before the block ends."""

    def note(message: str) -> None:
        console.note(f"{label(name)}: {message}")

    with _opened(name, console.advance) as source:
        format = options.format or detect(name, source.head)
        if options.column is not None and format not in ("text", "midset"):
            raise ValueError(f"--column is for a table in text, and this is read as {format}")
        if format in _TEXT_FORMATS:
            contents = _read_text(source, format, options, note)
        else:
            contents = _read_binary(source, format)
        if format != "docs":  # That reader has checked the order already.
            contents = contents._replace(sets=_distinct(contents.sets, note))
        yield contents


def every_set(names: Sequence[str], options: Namespace, console: Console) -> Iterator[Any]:
    for name in names:
        with reading(name, options, console) as contents:
            yield from contents.sets


@contextmanager
def _opened(name: str, on_read: OnRead | None = None) -> Iterator[Source]:
    with about(label(name)):
        if name == "-":
            yield Source(sys.stdin.buffer, on_read)
        else:
            with open_source(name, on_read) as source:
                yield source


def _load(source: Source) -> Stored | Collection:
    if not is_stored(source.head):
        raise ValueError("not a midset file" if source.head else "the file is empty")
    return load(source.read_all())


def _read_text(
    source: Source, format: str, options: Namespace, note: Callable[[str], None]
) -> Contents:
    notation = Notation(THOUSANDS.get(options.thousands), options.scientific)
    blocks = lines.starting_at(options.skip + 1, lines.read_blocks(source))
    if options.column is not None:
        return Contents([table.read_column(blocks, options.column, notation, note)])
    if format in ("lines", "jsonl"):
        return Contents(sets.read_sets(blocks, notation, note), is_collection=True)
    return Contents([sets.read_set(blocks, notation, note, any_shape=format == "list")])


def _read_binary(source: Source, format: str) -> Contents:
    if format == "docs":
        universe, lists = docs.read(source)
        return Contents(lists, True, universe)
    if format == "midset":
        stored = _load(source)
        if isinstance(stored, Collection):
            return Contents(stored, True, stored.universe)
        return Contents([stored], False, stored.universe)
    return Contents([npy.read(source) if format == "npy" else roaring.read(source)])


def _distinct(sets: Iterable[Any], note: Callable[[str], None]) -> Iterator[Any]:
    """Drop duplicates here, where they can be counted."""
    dropped = 0
    for values in sets:
        if isinstance(values, MidSequence):
            values = values.to_numpy()
        if isinstance(values, np.ndarray) and values.dtype != bool and not is_increasing(values):
            if values.min() < 0:
                raise ValueError(f"{values.min()}, at position {values.argmin()}, is negative")
            values = np.sort(values)
            keep = np.concatenate([[True], values[1:] != values[:-1]])
            dropped += len(values) - int(np.count_nonzero(keep))
            values = values[keep]
        yield values
    if dropped:
        note(f"dropped {counted(dropped, 'duplicate')}")
