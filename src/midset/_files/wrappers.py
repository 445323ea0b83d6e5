"""gzip and xz around a file of any format."""

import zlib
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext, suppress
from itertools import chain
from typing import BinaryIO, cast

from midset._format.errors import LimitError

SUFFIXES = (".gz", ".xz")
PIECE = 1 << 20
# Distinct integers shrink by a factor of tens. Only a stretch of repeats comes near this one.
MAX_EXPANSION = 512

_GZIP = b"\x1f\x8b"
_XZ = b"\xfd7zXZ\0"


class _CutShortError(ValueError):
    pass


def is_wrapped(head: bytes) -> bool:
    return head.startswith((_GZIP, _XZ))


def unwrap(first: bytes, others: Iterable[bytes]) -> Iterator[bytes]:
    """The contents of a gzip or xz file, given its first PIECE bytes and then the rest."""
    # A dry run refuses a small file that swells past the limit before any of it is parsed.
    with suppress(_CutShortError):
        for _ in _within_limit(first, ()):
            pass
    return _within_limit(first, others)


def wrapped(file: BinaryIO, name: str) -> AbstractContextManager[BinaryIO]:
    """`file`, behind gzip or xz if `name` ends that way."""
    if name.lower().endswith(".gz"):
        import gzip

        return cast(BinaryIO, gzip.GzipFile("", "wb", 6, file, mtime=0))
    if name.lower().endswith(".xz"):
        import lzma

        return cast(BinaryIO, lzma.LZMAFile(file, "wb"))
    return nullcontext(file)


def _within_limit(first: bytes, others: Iterable[bytes]) -> Iterator[bytes]:
    expander = _Gzip() if first.startswith(_GZIP) else _Xz()
    taken = given = 0
    for data in chain([first], others):
        taken += len(data)
        while True:
            if expander.ended:
                # Both formats let streams follow one another, with zeros as padding.
                data = (expander.unused + data).lstrip(b"\0")
                if not data:
                    break
                expander = type(expander)()
            piece, data = expander.expand(data), b""
            given += len(piece)
            if given > MAX_EXPANSION * max(taken, PIECE):
                raise LimitError(
                    f"the {expander.name} data expands more than {MAX_EXPANSION} times; "
                    f"if that is right, pipe it in from {expander.name} -dc"
                )
            if piece:
                yield piece
            elif not expander.ended:
                break
    if not expander.ended:
        raise _CutShortError(f"the {expander.name} data is cut short")


# The standard library's file classes would do, but for LZMAFile, which stops without a word at a
# second stream that is padded or damaged.
class _Gzip:
    name = "gzip"

    def __init__(self) -> None:
        self._state = zlib.decompressobj(zlib.MAX_WBITS | 16)
        self.ended, self.unused = False, b""

    def expand(self, data: bytes) -> bytes:
        try:
            piece = self._state.decompress(self._state.unconsumed_tail + data, PIECE)
        except zlib.error as error:
            raise ValueError(f"the gzip data is damaged ({error})") from None
        self.ended, self.unused = self._state.eof, self._state.unused_data
        return piece


class _Xz:
    name = "xz"

    def __init__(self) -> None:
        import lzma  # Some builds of Python lack it.

        self._state = lzma.LZMADecompressor(lzma.FORMAT_XZ)
        self._error = lzma.LZMAError
        self.ended, self.unused = False, b""

    def expand(self, data: bytes) -> bytes:
        try:
            piece = self._state.decompress(data, PIECE)
        except self._error as error:
            raise ValueError(f"the xz data is damaged ({error})") from None
        self.ended, self.unused = self._state.eof, self._state.unused_data
        return piece
