"""Writing a file so that readers see the old one or the new one, and never a part of either."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

_NEW_FILE_MODE = 0o666  # The umask takes its bits from this, as it does for open().
_CREATE = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Yield a file that takes the place of `path` once the block has ended without an error.

    An existing file keeps its permissions, and a symbolic link keeps pointing at it. A target that
    cannot be replaced, such as a device or a FIFO, is written directly and may not be seekable.
    """
    target = os.path.realpath(path)
    try:
        old = os.stat(path)
    except FileNotFoundError:
        if not os.path.basename(path):  # Such as "absent/", which realpath makes a file's name.
            raise
        old = None

    # /dev/stdout can lead to a regular file that no longer has a name.
    if old is not None and not (stat.S_ISREG(old.st_mode) and os.path.exists(target)):
        with open(path, "wb") as stream:
            yield stream
        return

    folder = os.path.dirname(target)
    temporary = os.path.join(folder, f".midset-{os.urandom(8).hex()}.tmp")
    mode = _NEW_FILE_MODE if old is None else stat.S_IMODE(old.st_mode)
    try:
        descriptor = os.open(temporary, _CREATE, mode)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    try:
        with open(descriptor, "wb") as file:
            yield file
            file.flush()
            if old is not None:
                _inherit(temporary, old)
            os.fsync(descriptor)
        os.replace(temporary, target)
    except BaseException:
        with suppress(OSError):
            os.unlink(temporary)
        raise
    _sync(folder)


def _inherit(path: str, old: os.stat_result) -> None:
    """Copy the owner and the permissions, as far as this user and this file system allow."""
    if hasattr(os, "chown"):
        with suppress(OSError):
            os.chown(path, old.st_uid, old.st_gid)
    with suppress(OSError):
        os.chmod(path, stat.S_IMODE(old.st_mode))


def _sync(folder: str) -> None:
    """Make a rename outlast a power cut, on the systems that can sync a folder."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
