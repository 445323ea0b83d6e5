"""Temporary files for work that memory cannot hold."""

import os
from contextlib import suppress
from dataclasses import dataclass
from tempfile import TemporaryFile
from typing import Any, BinaryIO
from weakref import finalize

import numpy as np
from numpy.typing import NDArray


def scratch_file(folder: str | None) -> BinaryIO:
    """A file with no name: in `folder` if it will do, since the system's own may be small."""
    if folder is not None and not os.path.realpath(folder).startswith("/dev"):
        with suppress(OSError):
            return TemporaryFile(dir=folder)
    return TemporaryFile()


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
        self.close = finalize(self, _discard, self._file)

    def put(self, array: NDArray[Any]) -> Shelved:
        shelved = Shelved(self._file, self._file.tell(), array.dtype, len(array))
        self._file.write(array.data)
        return shelved

    def mapped(self, dtype: np.dtype[Any]) -> NDArray[Any]:
        """All of them as one, which outlives the shelf."""
        self._file.flush()
        return np.asarray(np.memmap(self._file, dtype, "r"))


def _discard(file: BinaryIO) -> None:
    with suppress(OSError):  # A full disk has been reported already.
        file.close()
