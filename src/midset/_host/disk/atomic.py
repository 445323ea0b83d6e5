"""Writing a file so that readers see the old one or the new one, and never a part of either."""

import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import BinaryIO

from midset._host.disk.access import Access, inherit, share, widest_mode
from midset._host.disk.descriptors import descriptor_named, writer_on

_CREATE = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)

_origins: ContextVar[tuple[Access, ...]] = ContextVar("origins", default=())


@contextmanager
def no_more_open_than(files: Iterable[str | int]) -> Iterator[None]:
    """Within the block, `replacing` keeps a new file from whoever is kept from one of these."""
    token = _origins.set(tuple(map(Access.of, files)))
    try:
        yield
    finally:
        _origins.reset(token)


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Yield a file that takes the place of `path` once the block has ended without an error.

    An existing file keeps its permissions, and a symbolic link keeps pointing at it. A stream, such
    as /dev/stdout, a device or a FIFO, is written directly and may not be seekable.
    """
    if stream := _as_stream(path):
        with stream:
            yield stream
        return

    target, origins = os.path.realpath(path), list(_origins.get())
    old = Access.of(target) if os.path.exists(target) else None
    folder = os.path.dirname(target)
    temporary = os.path.join(folder, f".midset-{os.urandom(8).hex()}.tmp")
    try:
        # The umask takes its bits from the mode, as it does for open().
        descriptor = os.open(temporary, _CREATE, old.mode & 0o600 if old else widest_mode(origins))
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    try:
        with open(descriptor, "wb") as file:
            yield file
            file.flush()
            if old:
                inherit(descriptor, old)
            else:
                share(descriptor, origins)
            os.fsync(descriptor)
        os.replace(temporary, target)
    except BaseException:
        with suppress(OSError):
            os.unlink(temporary)
        raise
    _sync(folder)


def _as_stream(path: str | os.PathLike[str]) -> BinaryIO | None:
    """An open file, if the path leads to something that cannot be replaced."""
    try:
        is_regular = stat.S_ISREG(os.stat(path).st_mode)
    except FileNotFoundError:
        if not os.path.basename(path):  # Such as "absent/", which realpath makes a file's name.
            raise
        return None
    if (descriptor := descriptor_named(path)) is not None:
        return writer_on(descriptor)
    # A link in /proc can lead to a regular file that no longer has a name.
    return None if is_regular and os.path.exists(os.path.realpath(path)) else open(path, "wb")


def _sync(folder: str) -> None:
    """Make a rename outlast a power cut, on the systems that can sync a folder."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
