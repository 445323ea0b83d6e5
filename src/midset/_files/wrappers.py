"""gzip, xz, bzip2 and Zstandard around a file of any format."""

import re
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext, suppress
from itertools import chain
from typing import BinaryIO, cast

from midset._files.expanders import PIECE, Bzip2, Expander, Gzip, Xz, Zstandard, zstandard
from midset._format.errors import LimitError

SUFFIXES = (".gz", ".xz", ".bz2", ".zst")
# Distinct integers shrink by a factor of tens. Only a stretch of repeats comes near this one.
MAX_EXPANSION = 512

_EXPANDERS: dict[bytes, type[Expander]] = {
    rb"\x1f\x8b": Gzip,
    rb"\xfd7zXZ\0": Xz,
    rb"BZh[1-9](1AY&SY|\x17rE8P\x90)": Bzip2,
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18": Zstandard,  # a frame, or one to be skipped
}


class _CutShortError(ValueError):
    pass


def is_wrapped(head: bytes) -> bool:
    return any(re.match(magic, head) for magic in _EXPANDERS)


def unwrap(first: bytes, others: Iterable[bytes]) -> Iterator[bytes]:
    """The contents of a wrapped file, given its first PIECE bytes and then the rest."""
    # A dry run refuses a small file that swells past the limit before any of it is parsed.
    with suppress(_CutShortError):
        for _ in _within_limit(first, ()):
            pass
    return _within_limit(first, others)


def wrapped(file: BinaryIO, name: str) -> AbstractContextManager[BinaryIO]:
    """`file`, behind the wrapper that the end of `name` asks for."""
    if name.lower().endswith(".gz"):
        import gzip

        return cast(BinaryIO, gzip.GzipFile("", "wb", 6, file, mtime=0))
    if name.lower().endswith(".xz"):
        import lzma

        return cast(BinaryIO, lzma.LZMAFile(file, "wb"))
    if name.lower().endswith(".bz2"):
        import bz2

        return cast(BinaryIO, bz2.BZ2File(file, "wb"))
    if name.lower().endswith(".zst"):
        compressor = zstandard().ZstdCompressor(write_checksum=True)
        return cast(BinaryIO, compressor.stream_writer(file, closefd=False))
    return nullcontext(file)


def _within_limit(first: bytes, others: Iterable[bytes]) -> Iterator[bytes]:
    expander = next(kind for magic, kind in _EXPANDERS.items() if re.match(magic, first))()
    taken = given = 0
    for data in chain([first], others):
        taken += len(data)
        while True:
            if expander.ended:
                # Streams may follow one another, with zeros as padding.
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
