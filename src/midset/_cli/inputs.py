"""Opening the files that a command names."""

import math
import os
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import chain
from typing import BinaryIO

from midset._cli.console import CommandError, about, noting
from midset._collection.collection import Collection
from midset._collection.description import describe
from midset._files.chunks import Single
from midset._files.detect import by_name, delimiter_by_name
from midset._files.native import is_stored, load
from midset._files.phrases import how_many
from midset._files.stream import OnRead, Stream
from midset._files.text import lines
from midset._files.text.dialect import Text
from midset._files.text.notation import THOUSANDS, Notation
from midset._format.bitvector import is_vector
from midset._format.errors import CorruptDataError
from midset._host.disk.editions import edition_of, open_to_read, was_read
from midset._host.disk.locks import once_in_place
from midset._host.notes import note
from midset._host.redaction import without_credentials
from midset._host.urls import Url, is_url
from midset._sets.set import MidSet
from midset._sets.vector import BitVector

KEEPING_COUNTS = "--to edges, jsonl, parquet, mtx and npz keep those of a whole collection"


def label(name: str) -> str:
    return "standard input" if name == "-" else without_credentials(name) if is_url(name) else name


def total_size(names: Sequence[str]) -> int | None:
    """The bytes to be read, if that is known. A missing file fails here, before any work."""
    sizes = [0 if name == "-" or is_url(name) else _size_of(name) for name in names]
    return sum(sizes) if all(map(os.path.isfile, names)) else None


def _size_of(path: str) -> int:
    return once_in_place(os.stat, path).st_size


def open_binary(name: str, options: Namespace) -> BinaryIO:
    """A URL is downloaded to a temporary file."""
    if not is_url(name):
        return open_to_read(name)
    url = Url(name, options.storage)
    file = url.download()
    size = file.seek(0, os.SEEK_END)
    file.seek(max(size - 4, 0))
    was_read(url.edition(size, file.read()))
    file.seek(0)
    return file


def is_folder_of_parquet(name: str, options: Namespace) -> bool:
    if name == "-" or options.format not in (None, "parquet") or not os.path.isdir(name):
        return False
    paths = chain([os.path.abspath(name)], (each for _, _, some in os.walk(name) for each in some))
    return options.format is not None or any(by_name(path) == "parquet" for path in paths)


def files_in(
    folder: str, options: Namespace
) -> tuple[list[str], Callable[[str], bytes | memoryview]]:
    """Their paths from there, and the way to read one."""

    def read(name: str) -> bytes | memoryview:
        with open_binary(os.path.join(folder, name), options) as file:
            return Stream(file).read_all()

    def fail(error: OSError) -> None:
        raise error

    found = os.walk(folder, onerror=fail, followlinks=True)
    paths = (os.path.join(place, name) for place, _, names in found for name in names)
    return [os.path.relpath(path, folder).replace(os.sep, "/") for path in paths], read


@contextmanager
def opened(name: str, options: Namespace, on_read: OnRead | None = None) -> Iterator[Stream]:
    with about(label(name)), noting(label(name)):
        if name == "-":
            with suppress(OSError):  # It may have no descriptor.
                was_read(edition_of(sys.stdin.buffer))
            yield Stream(sys.stdin.buffer, on_read)
        else:
            with open_binary(name, options) as file:
                yield Stream(file, on_read)


def as_text(stream: Stream, name: str, options: Namespace) -> Text:
    return Text(
        lines.starting_at(options.skip + 1, lines.blocks_of_lines(stream)),
        Notation(THOUSANDS.get(options.thousands), options.scientific),
        options.delimiter,
        delimiter_by_name(name),
        options.comments,
        math.inf if options.quotes else 0,
    ).with_declaration()


def load_stream(stream: Stream) -> Single | Collection | BitVector:
    if not is_stored(stream.head):
        raise ValueError("not a midset file" if stream.head else "the file is empty")
    return (BitVector.from_bytes if is_vector(stream.head) else load)(stream.read_all())


def as_sets(stored: Single | Collection | BitVector) -> Single | Collection:
    """A bit vector stands for the set of its ones, and its length for their universe."""
    return MidSet(stored, stored._length or None) if isinstance(stored, BitVector) else stored


def load_file(name: str, options: Namespace) -> Single | Collection | BitVector:
    """What a compressed file holds, or the set in it that --set or --key names."""
    if name == "-" and sys.stdin.isatty():
        raise CommandError("compressed data is not read from a terminal; name a file")
    with about(label(name)):
        stored = _load(name, options)
        index, key = options.set, options.key
        if index is None and key is None:
            return stored
        if not isinstance(stored, Collection):
            option = "--set" if key is None else "--key"
            raise ValueError(f"{option} is for a collection, and this is not one")
        index = _position(stored, key) if index is None else index
        if not -len(stored) <= index < len(stored):
            raise ValueError(f"there is no set {index} among {how_many(len(stored), 'set')}")
        if stored.has_counts and "to" in options:
            note(f"{label(name)}: one set is written without its counts", KEEPING_COUNTS)
        return stored[index]


def _load(name: str, options: Namespace) -> Single | Collection | BitVector:
    """Of a collection at a URL, only what is asked for is fetched. Anything else comes whole."""
    if is_url(name):
        with suppress(CorruptDataError):
            return Collection.open(name, storage_options=options.storage)
    with opened(name, options) as stream:
        return load_stream(stream)


def _position(sets: Collection, key: str) -> int:
    keys = describe(sets).keys
    if keys is None:
        raise ValueError("the collection has no keys; pass --set with a set's number")
    is_number = keys.kind is int and key.removeprefix("-").isdecimal()
    position = keys.find(int(key) if is_number else key)
    if position is None:
        raise ValueError(f"there is no key {key!r} among {how_many(len(sets), 'key')}")
    return position
