"""From bytes in any usual encoding and line ending to numbered blocks of whole lines."""

import codecs
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from midset._files.decimal import count_lines
from midset._files.stream import Stream
from midset._format.errors import LimitError

MAX_LINE = 1 << 28
START = 4096  # the bytes that show what kind of text a file is

_SAMPLE_BYTES = 1 << 20
_SAMPLE_LINES = 100
_FILLED = re.compile(rb"\S.*")
# The mark of little-endian UTF-32 starts with that of UTF-16, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Byte-order marks, zero-width spaces, direction marks, and the end-of-file mark of DOS.
INVISIBLE = "\ufeff\u200b\u200e\u200f\u202a\u202c\u202d\u2060\x1a"
_INVISIBLE = dict.fromkeys(map(ord, INVISIBLE))
_MARK_WITHIN = re.compile(b"(?<=[^\n])(?:%b)" % b"|".join(mark.encode() for mark in INVISIBLE))


class Line(NamedTuple):
    number: int
    text: str


class Block(NamedTuple):
    """Lines that each end in a newline, and the number of the first."""

    number: int
    data: bytes

    def lines(self) -> Iterator[Line]:
        return map(Line._make, enumerate(self.texts(), self.number))

    def texts(self) -> list[str]:
        try:
            text = self.data.decode()
        except UnicodeDecodeError:
            text = "\n".join(map(_decoded, self.data.split(b"\n")))
        return text.translate(_INVISIBLE).split("\n")[:-1]

    def first_legacy_line(self) -> int | None:
        """The number of the first line that is not UTF-8."""
        try:
            self.data.decode()
        except UnicodeDecodeError as error:
            return self.number + self.data.count(b"\n", 0, error.start)
        return None

    def first_marked_line(self) -> int | None:
        """That of the first line with an invisible mark after its start."""
        found = _MARK_WITHIN.search(self.data)
        return found and self.number + self.data.count(b"\n", 0, found.start())


def first_text(head: bytes) -> str:
    """How a file starts, whatever its encoding."""
    text = head[:START].decode(wide_encoding(head) or "utf-8", "replace")
    return text.translate(_INVISIBLE).lstrip(" \t")


def wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, by its mark or by the zeros between ASCII characters."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[0:64:2], head[1:64:2]
    for high, low, encoding in (odd, even, "utf-16-le"), (even, odd, "utf-16-be"):
        if high and all(low) and 2 * high.count(0) > len(high):
            return encoding
    return None


def is_text(head: bytes) -> bool:
    return b"\0" not in head[:START] or wide_encoding(head) is not None


def blocks_of_lines(stream: Stream) -> Iterator[Block]:
    pieces = stream.pieces()
    if encoding := wide_encoding(stream.head):
        pieces = (text.encode() for text in codecs.iterdecode(pieces, encoding, "replace"))
    number, held, held_size = 1, list[bytes](), 0
    for piece in _with_plain_newlines(pieces):
        end = piece.rfind(b"\n") + 1
        if held_size + (piece.find(b"\n") if end else len(piece)) > MAX_LINE:
            raise LimitError(
                f"line {number} is longer than {MAX_LINE >> 20} MiB; put one number on each line"
            )
        if end:
            data = b"".join([*held, memoryview(piece)[:end]])
            held, held_size = [], 0
            yield Block(number, data)
            number += count_lines(data)
        held.append(piece[end:])
        held_size += len(piece) - end
    if held_size:
        yield Block(number, b"".join([*held, b"\n"]))


def starting_at(number: int, blocks: Iterable[Block]) -> Iterator[Block]:
    """`blocks` without the lines before line `number`."""
    for block in blocks:
        if block.number >= number:
            yield block
        elif rest := block.data.split(b"\n", min(number - block.number, len(block.data)))[-1]:
            yield Block(number, rest)


def sample(
    blocks: Iterator[Block], has_content: Callable[[str], bool]
) -> tuple[list[Line], Iterator[Block]]:
    """The first lines that have content, and `blocks` again.

    The last line may be cut short. Comments above the first are kept, as they may describe it.
    """
    lines: list[Line] = []
    comments: list[Line] = []
    seen: list[Block] = []
    room = _SAMPLE_BYTES
    for block in blocks:
        seen.append(block)
        for line in _filled_lines(block):
            if has_content(line.text) or (lines and '"' in line.text):  # It may close a cell.
                lines.append(line)
                room -= len(line.text)
            elif not lines:
                comments[_SAMPLE_LINES:] = [line]
            if len(lines) == _SAMPLE_LINES or room <= 0:
                return comments + lines, chain(seen, blocks)
    return comments + lines, iter(seen)


def _decoded(line: bytes) -> str:
    """Code pages agree on digits, so only names could be misread. Different ones stay different."""
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("cp1252", "backslashreplace")


def _filled_lines(block: Block) -> Iterator[Line]:
    """The lines that are not blank, without the cost of decoding the whole block."""
    number, start = block.number, 0
    for match in _FILLED.finditer(block.data):
        number += block.data.count(b"\n", start, match.start())
        start = block.data.rfind(b"\n", 0, match.start()) + 1
        end = min(match.end(), match.start() + _SAMPLE_BYTES)
        yield from Block(number, block.data[start:end] + b"\n").lines()


def _with_plain_newlines(pieces: Iterable[bytes]) -> Iterator[bytes]:
    """CR LF, a lone CR, and the CR CR LF of a file converted twice, all as LF."""
    held = b""
    for piece in pieces:
        if held or b"\r" in piece:
            piece = held + piece
            held = b"\r\r" if piece.endswith(b"\r\r") else b"\r" if piece.endswith(b"\r") else b""
            piece = piece.removesuffix(held).replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n")
            piece = piece.replace(b"\r", b"\n")
        yield piece
    yield b"\n" * len(held)
