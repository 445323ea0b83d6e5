"""An input file or pipe, with any wrapper such as gzip taken off."""

import io
import mmap
import os
import stat
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import BinaryIO

from midset._files.expanders import PIECE
from midset._files.roaring.layout import is_bitmap
from midset._files.wrappers import is_wrapped, unwrap
from midset._host.disk.editions import open_to_read

OnRead = Callable[[int], None]

_MAP_FROM = 1 << 24


class Stream:
    """Reads forwards only, but shows the first bytes beforehand as `head`.

    `on_read` is told of each number of bytes that has been taken from `file`.
    """

    def __init__(self, file: BinaryIO, on_read: OnRead | None = None) -> None:
        self._file = file
        self._on_read = on_read or (lambda size: None)
        self._pieces = self._read_pieces()
        self.head = next(self._pieces)
        # A 64-bit Roaring bitmap starts with a count, which may be any wrapper's first bytes.
        wrapped = is_wrapped(self.head) and not is_bitmap(self.head, self.is_short)
        self._mappable = _is_regular(file) and not wrapped and not self.is_short
        if wrapped:
            self._pieces = unwrap(self.head, self._pieces)
            self.head = b""
            while len(self.head) < PIECE and (piece := next(self._pieces, b"")):
                self.head += piece
        self._piece = io.BytesIO(self.head)

    @property
    def is_short(self) -> bool:
        """Whether `head` is known to be all that there is."""
        return len(self.head) < PIECE

    def read(self, size: int) -> bytes | memoryview:
        """The next `size` bytes, or fewer at the end. A wild `size` allocates nothing."""
        size = min(size, sys.maxsize)
        data = self._piece.read(size)
        if len(data) == size:
            return data
        if self._mappable and size >= _MAP_FROM and (view := self._map(len(data), size)):
            return view
        gathered = bytearray(data)
        for piece in self._pieces:
            self._piece = io.BytesIO(piece)
            gathered += self._piece.read(size - len(gathered))
            if len(gathered) == size:
                break
        return memoryview(gathered)

    def read_all(self) -> bytes | memoryview:
        return self.read(sys.maxsize)

    def pieces(self) -> Iterator[bytes]:
        """The rest, in pieces of a handy size."""
        yield self._piece.read()
        yield from self._pieces

    def _read_pieces(self) -> Iterator[bytes]:
        while True:
            piece = self._full_piece()
            self._on_read(len(piece))
            yield piece
            if len(piece) < PIECE:
                return

    def _full_piece(self) -> bytes:
        """It is short only at the end, though a non-blocking pipe gives no more than it has."""
        piece = b""
        while len(piece) < PIECE:
            more: bytes | None = self._file.read(PIECE - len(piece))
            if more is None:
                import select

                select.select([self._file], [], [])
                continue
            piece += more
            # To read again would wait for a second Ctrl-D on a terminal.
            if not more or (self._file.isatty() and _blocks(self._file)):
                break
        return piece

    def _map(self, buffered: int, size: int) -> memoryview | None:
        """A long stretch as a map of its own, which takes no heap and goes with its last user."""
        start = self._file.tell() - buffered
        position = os.lseek(self._file.fileno(), 0, os.SEEK_CUR)
        try:
            whole = mmap.mmap(self._file.fileno(), 0, access=mmap.ACCESS_READ)
        except (OSError, ValueError, OverflowError):  # Empty, too large, or not to be mapped.
            return None
        finally:  # On Windows, mapping moves the descriptor behind the back of the file's buffer.
            os.lseek(self._file.fileno(), position, os.SEEK_SET)
        view = memoryview(whole)[start : start + size]
        self._file.seek(start + len(view))
        self._on_read(len(view) - buffered)
        return view


@contextmanager
def open_stream(path: str | os.PathLike[str], on_read: OnRead | None = None) -> Iterator[Stream]:
    with open_to_read(path) as file:
        yield Stream(file, on_read)


def _blocks(file: BinaryIO) -> bool:
    return os.name != "posix" or os.get_blocking(file.fileno())


def _is_regular(file: BinaryIO) -> bool:
    try:
        return stat.S_ISREG(os.fstat(file.fileno()).st_mode)
    except (io.UnsupportedOperation, AttributeError):
        return False
