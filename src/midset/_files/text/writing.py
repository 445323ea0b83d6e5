"""Writing decimal text."""

from collections.abc import Iterable
from typing import BinaryIO

from midset._files.chunks import Array
from midset._files.decimal import render


def write_set(file: BinaryIO, chunks: Iterable[Array]) -> None:
    """One number on each line."""
    for chunk in chunks:
        file.write(render(chunk, ord("\n")))


def write_line(file: BinaryIO, chunks: Iterable[Array], *, json: bool = False) -> None:
    """One line of numbers with spaces between them, or a JSON array."""
    before, separator, after = (b"[", b",", b"]\n") if json else (b"", b" ", b"\n")
    file.write(before)
    for at, chunk in enumerate(chunks):
        file.write(separator * (at > 0) + render(chunk, ord(separator))[:-1])
    file.write(after)
