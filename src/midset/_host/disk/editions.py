"""Remembers which files a call has read, so that it replaces none that has changed since."""

import errno
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import BinaryIO, NamedTuple, NoReturn

from midset._host.disk import windows
from midset._host.disk.locks import once_in_place, real_path


class Edition(NamedTuple):
    """What a path led to when it was opened."""

    path: str
    stamp: tuple[int, ...]


class OutdatedError(OSError):
    """To replace the file would lose what another writer has put there."""

    edition: Edition


_read: ContextVar[set[Edition] | None] = ContextVar("read", default=None)


@contextmanager
def watching() -> Iterator[set[Edition]]:
    """Within the block, `check_current` knows of all that is read, in an outer block too."""
    read = set() if (outer := _read.get()) is None else outer
    token = _read.set(read)
    try:
        yield read
    finally:
        _read.reset(token)


def was_read(edition: Edition | None) -> None:
    if (read := _read.get()) is not None and edition is not None:
        read.add(edition)


def editions_read() -> set[Edition]:
    return _read.get() or set()


def was_written(path: str) -> None:
    """Call this with the path still locked. The new file now counts as the one read."""
    read = editions_read()
    for edition in [each for each in read if _is_outdated(each, path)]:
        read.remove(edition)
        read.add(Edition(edition.path, _stamp(os.stat(path))))


def check_current(path: str) -> None:
    """It holds while the path is locked."""
    for edition in list(editions_read()):
        if _is_outdated(edition, path):
            refuse(edition, path)


def refuse(edition: Edition, name: str) -> NoReturn:
    """The edition is forgotten, for a new try."""
    editions_read().remove(edition)
    error = OutdatedError(
        errno.ESTALE,
        "the file has changed since it was read, and to replace it would lose that "
        "change; nothing was written, so read it anew and try again",
        name,
    )
    error.edition = edition
    raise error


def open_to_read(path: str | os.PathLike[str]) -> BinaryIO:
    """The file can be replaced while it is open or mapped, on Windows too."""
    file = open(path, "rb", opener=_opener)  # noqa: SIM115
    if _read.get() is not None:
        was_read(edition_of(file))
    return file


def edition_of(file: BinaryIO) -> Edition | None:
    """None for what cannot be replaced, such as a pipe."""
    status = os.fstat(file.fileno())
    if not stat.S_ISREG(status.st_mode):
        return None
    is_named = isinstance(file.name, str | bytes) and file.name != "<stdin>"
    name = file.name if is_named else f"/dev/fd/{file.fileno()}"
    return Edition(real_path(os.fsdecode(name)), _stamp(status))


def _stamp(status: os.stat_result) -> tuple[int, ...]:
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns


def _is_outdated(edition: Edition, path: str) -> bool:
    with suppress(OSError):  # Where either file is gone, nothing can be lost.
        return os.path.samefile(edition.path, path) and _stamp(os.stat(path)) != edition.stamp
    return False


if sys.platform == "win32":

    def _opener(path: str, flags: int) -> int:
        how = windows.READ, windows.SHARE_ALL, windows.OPEN_EXISTING
        return once_in_place(lambda name: windows.create_file(name, *how), os.fsdecode(path))

else:
    _opener = None
