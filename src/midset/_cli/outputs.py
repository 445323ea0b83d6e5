"""Opening a command's output, and writing sets to it."""

import io
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, BinaryIO

from midset import Collection, MidSequence
from midset._cli.console import CommandError, Console
from midset._collection.atomic import replacing
from midset._files import docs, npy, roaring
from midset._files.chunks import Chunks, Stored
from midset._files.detect import without_wrapper
from midset._files.text import writing
from midset._files.wrappers import wrapped

TEXT_FORMATS = ["text", "json", "lines", "jsonl"]
FORMATS = [*TEXT_FORMATS, "npy", "docs", "roaring", "roaring64", "midset"]


def check(name: str, inputs: Sequence[str], *, binary: bool, force: bool) -> None:
    """Refuse an output before any work is done."""
    if name == "-":
        if binary and sys.stdout.isatty() and not force:
            raise CommandError("binary data is not written to a terminal; pass -o, or -f to force")
    elif os.path.isfile(name):
        if any(each != "-" and os.path.samefile(each, name) for each in inputs):
            raise CommandError(f"{name} is an input too; choose another output")
        if not force:
            raise CommandError(f"{name} already exists; pass -f to overwrite it")


@contextmanager
def opened(name: str) -> Iterator[BinaryIO]:
    """Standard output, or a file that appears under its name only once it is complete."""
    with _named_in_errors(name):
        if name != "-":
            with replacing(name) as file, wrapped(file, name) as stream:
                yield stream
        elif isinstance(sys.stdout.buffer, io.RawIOBase | io.BufferedWriter):
            # A buffer of our own. Python's keeps what it could not write, and fails on it again;
            # under python -u, a write may take only a part of the data and report no error.
            sys.stdout.flush()
            with open(sys.stdout.fileno(), "wb", closefd=False) as stream:
                yield stream
        else:
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()


def store_collection(name: str, sets: Iterable[Any], **options: Any) -> None:
    if name == "-" or without_wrapper(name) != name:
        with opened(name) as file:
            Collection.write(file, sets, **options)
    else:  # Given a path, the writer keeps its scratch files on the same disk.
        with _named_in_errors(name):
            Collection.write(name, sets, **options)


def write(file: BinaryIO, stored: Stored | Collection, format: str, console: Console) -> None:
    if isinstance(stored, MidSequence) and format in ("docs", "roaring", "roaring64"):
        raise ValueError(f"{format} holds sets, and this is a sequence; write text or npy")
    # Text that scrolls past on a terminal is its own sign of progress.
    console.begin(len(stored), hidden=file.isatty())
    if isinstance(stored, Collection):
        if format not in ("text", "lines", "jsonl", "docs"):
            raise ValueError(
                f"{format} holds one set, and this is a collection; "
                "pass --set, or write lines, jsonl or docs"
            )
        _write_collection(file, stored, format, console)
    elif format == "docs":
        members = Chunks(stored, console.advance)
        docs.write(file, [members], stored.universe or members.end)
    elif format == "midset":
        file.write(bytes(stored))
    else:
        _write_set(file, Chunks(stored, console.advance), format)


@contextmanager
def _named_in_errors(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        error.filename = error.filename or ("standard output" if name == "-" else name)
        raise


def _write_collection(file: BinaryIO, sets: Collection, format: str, console: Console) -> None:
    def each_set() -> Iterator[Chunks]:
        for stored in sets:
            yield Chunks(stored)
            console.advance(1)

    if format == "docs":
        universe = sets.universe or max((Chunks(stored).end for stored in sets), default=0)
        docs.write(file, each_set(), universe)
    else:
        for members in each_set():
            writing.write_line(file, members, json=format == "jsonl")


def _write_set(file: BinaryIO, members: Chunks, format: str) -> None:
    if format == "text":
        writing.write_set(file, members)
    elif format in TEXT_FORMATS:
        writing.write_line(file, members, json=format != "lines")
    elif format == "npy":
        npy.write(file, members)
    else:
        roaring.write(file, members, 64 if format == "roaring64" else 32)
