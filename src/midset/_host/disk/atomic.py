"""Writing a file so that readers see the old one or the new one, and never a part of either."""

import os
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import BinaryIO

from midset._host.disk import windows
from midset._host.disk.access import Access, create, inherit, share
from midset._host.disk.descriptors import descriptor_named, writer_on
from midset._host.disk.editions import check_current, was_written
from midset._host.disk.locks import beside, locked, real_path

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

    Within `editions.watching`, a file that has changed since it was read is not replaced.
    """
    if stream := _as_stream(path):
        with stream:
            yield stream
        return

    target, origins = real_path(path), list(_origins.get())
    check_current(target)  # which may spare the work
    old = None
    with suppress(FileNotFoundError):
        old = Access.of(target)
    folder = os.path.dirname(target)
    temporary = os.path.join(folder, f".midset-{os.urandom(8).hex()}.tmp")
    try:
        descriptor = create(temporary, target, old, origins)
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
        with locked(target):
            check_current(target)
            _put_in_place(temporary, target)
            was_written(target)
    except BaseException:
        with suppress(OSError):
            os.unlink(temporary)
        raise
    _sync(folder)


def _put_in_place(new: str, target: str) -> None:
    if sys.platform == "win32":
        windows.move_over(new, target, beside(target, ".old-"))
    else:
        os.replace(new, target)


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
    is_named = sys.platform == "win32" or os.path.exists(os.path.realpath(path))
    return None if is_regular and is_named else open(path, "wb")


def _sync(folder: str) -> None:
    """Make a rename outlast a power cut, on the systems that can sync a folder."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
