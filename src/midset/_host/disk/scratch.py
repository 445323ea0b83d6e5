"""Temporary files for work that memory cannot hold."""

import os
import sys
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, BinaryIO
from weakref import finalize

import numpy as np
from numpy.typing import NDArray

from midset._host.disk import windows


def scratch_file(folder: str | None) -> BinaryIO:
    """A file with no name: in `folder` if it will do, since the system's own may be small."""
    if folder is not None and not os.path.realpath(folder).startswith("/dev"):
        with suppress(OSError):
            return _file_in(folder)
    return _file_in(None)


def _file_in(folder: str | None) -> BinaryIO:
    if sys.platform != "win32":
        return tempfile.TemporaryFile(dir=folder)
    # There it has a name until it is closed. `TemporaryFile` would let others open it, and in a
    # folder that refuses new files it tries two billion names.
    place = tempfile.gettempdir() if folder is None else folder
    descriptor = windows.create_file(
        os.path.join(place, f".midset-{os.urandom(8).hex()}.tmp"),
        windows.READ | windows.WRITE,
        windows.SHARE_NOTHING,
        windows.CREATE_NEW,
        windows.KEEP_IN_CACHE | windows.DELETE_ON_CLOSE,
    )
    return open(descriptor, "w+b")


@dataclass(frozen=True)
class Shelved:
    """An array in a file."""

    file: BinaryIO
    place: int
    dtype: np.dtype[Any]
    length: int

    def __getitem__(self, items: slice) -> NDArray[Any]:
        (start, stop, _), size = items.indices(self.length), self.dtype.itemsize
        self.file.seek(self.place + size * start)
        return np.frombuffer(self.file.read(size * (stop - start)), self.dtype)


class Shelf:
    """Arrays end to end in a temporary file. All are put there before any is read."""

    def __init__(self, folder: str | None) -> None:
        self._file = scratch_file(folder)
        self.close = finalize(self, _close_quietly, self._file)

    def put(self, array: NDArray[Any]) -> Shelved:
        shelved = Shelved(self._file, self._file.tell(), array.dtype, len(array))
        self._file.write(array.data)
        return shelved

    def mapped(self, dtype: np.dtype[Any]) -> NDArray[Any]:
        """All of them as one, which outlives the shelf."""
        self._file.flush()
        return np.asarray(np.memmap(self._file, dtype, "r"))


def _close_quietly(file: BinaryIO) -> None:
    with suppress(OSError):  # A full disk has been reported already.
        file.close()
