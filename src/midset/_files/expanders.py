"""The decompressors of the wrappers, behind one interface that gives a bounded piece at a time.

The standard library's file classes would do, but those of xz and bzip2 stop without a word at a
second stream that is padded or damaged.
"""

import zlib
from typing import Any

from midset._files.extras import needed

PIECE = 1 << 20

_ZSTANDARD_STEP = 512  # Four bytes can stand for 128 KiB, so this many expand to at most 16 MiB.
_SOUND_BUT_NEEDING = {
    "too much memory": ("a window of more than 128 MiB", "--long=31"),
    "Dictionary mismatch": ("the dictionary that it was made with", "-D DICTIONARY"),
}


def zstandard() -> Any:
    return needed("zstandard", "Zstandard", extra="zstd")


class Expander:
    """Expands one stream. The modules are imported late, as some builds of Python lack them."""

    name: str  # that of its command
    _state: Any
    _error: type[Exception]

    @property
    def ended(self) -> bool:
        return bool(self._state.eof)

    @property
    def unused(self) -> bytes:
        """What came after the end."""
        return bytes(self._state.unused_data)

    def expand(self, data: bytes) -> bytes:
        """The next piece. It is empty only if the stream has ended, or needs more data."""
        try:
            return self._next_piece(data)
        except self._error as error:
            for sign, (needs, option) in _SOUND_BUT_NEEDING.items():
                if sign in str(error):
                    advice = f"pipe it in from {self.name} -dc {option}"
                    raise ValueError(f"the {self.name} data needs {needs}; {advice}") from None
            raise ValueError(f"the {self.name} data is damaged ({error})") from None

    def _next_piece(self, data: bytes) -> bytes:
        return bytes(self._state.decompress(data, PIECE))


class Gzip(Expander):
    name = "gzip"

    def __init__(self) -> None:
        self._state, self._error = zlib.decompressobj(zlib.MAX_WBITS | 16), zlib.error

    def _next_piece(self, data: bytes) -> bytes:
        return super()._next_piece(self._state.unconsumed_tail + data)


class Xz(Expander):
    name = "xz"

    def __init__(self) -> None:
        import lzma

        self._state, self._error = lzma.LZMADecompressor(lzma.FORMAT_XZ), lzma.LZMAError


class Bzip2(Expander):
    name = "bzip2"

    def __init__(self) -> None:
        import bz2

        self._state, self._error = bz2.BZ2Decompressor(), OSError


class Zstandard(Expander):
    """Its decompressor takes no limit on what it gives, so it is fed a little at a time."""

    name = "zstd"

    def __init__(self) -> None:
        module = zstandard()
        self._state, self._error = module.ZstdDecompressor().decompressobj(), module.ZstdError
        self._waiting = memoryview(b"")

    @property
    def unused(self) -> bytes:
        return super().unused + self._waiting

    def _next_piece(self, data: bytes) -> bytes:
        if data:
            self._waiting = memoryview(bytes(self._waiting) + data)
        piece = bytearray()
        while self._waiting and len(piece) < PIECE and not self.ended:
            piece += self._state.decompress(self._waiting[:_ZSTANDARD_STEP])
            self._waiting = self._waiting[_ZSTANDARD_STEP:]
        return bytes(piece)
