"""Lets one thread of one process at a time replace a file.

The lock is on a file of its own, so it never meets one that the user holds on the data. The system
lets go of it when its holder dies. It is held only for a look at the old file and a rename.
"""

import os
import stat
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar
from zlib import crc32

from midset._host.disk import windows

_PAUSE = 0.01  # seconds

Seen = TypeVar("Seen")


def beside(path: str, suffix: str) -> str:
    """A hidden name that goes with a file's, however long that is and whatever its case."""
    folder, name = os.path.split(path)
    return os.path.join(folder, f".midset-{crc32(os.fsencode(name.casefold())):08x}{suffix}")


def real_path(path: str | os.PathLike[str]) -> str:
    """Windows opens a file to ask its name, and a writer may rename it aside meanwhile."""
    folder, name = os.path.split(os.path.abspath(path))
    if sys.platform != "win32" or os.path.islink(path) or "~" in name:  # as in a short name
        return os.path.realpath(path)
    return os.path.join(os.path.realpath(folder), name)


def once_in_place(look: Callable[[str], Seen], path: str) -> Seen:
    """On Windows, a path leads nowhere between the two renames by which a writer replaces it."""
    if sys.platform == "win32":
        with suppress(FileNotFoundError):
            return look(path)
        if os.path.exists(beside(target := real_path(path), ".lock")):
            with locked(target):
                return look(path)
    return look(path)


def is_file(path: str) -> bool:
    """As `os.path.isfile`, but not deceived by a writer."""
    try:
        return stat.S_ISREG(once_in_place(os.stat, path).st_mode)
    except (OSError, ValueError):
        return False


if sys.platform == "win32":

    @contextmanager
    def locked(path: str) -> Iterator[None]:
        name, denials = beside(path, ".lock"), 0
        how = windows.READ, windows.SHARE_NOTHING, windows.OPEN_ALWAYS, windows.DELETE_ON_CLOSE
        while True:
            try:
                descriptor = windows.create_file(name, *how)
                break
            except PermissionError as error:
                # Access is denied too, for a moment, while the last holder's file is deleted.
                denials = 0 if error.winerror == windows.SHARING_VIOLATION else denials + 1
                if denials * _PAUSE > 1:
                    raise
            time.sleep(_PAUSE)
        try:
            yield
        finally:
            os.close(descriptor)

else:
    import fcntl

    @contextmanager
    def locked(path: str) -> Iterator[None]:
        name = beside(path, ".lock")
        while True:
            descriptor = _open_lock(name)
            try:
                with suppress(OSError):  # A file system without locks has only the look.
                    fcntl.flock(descriptor, fcntl.LOCK_EX)
                if _still_names(name, descriptor):
                    try:
                        yield
                    finally:
                        with suppress(OSError):
                            os.unlink(name)
                    return
            finally:
                with suppress(OSError):  # To close is not enough, if the process has forked.
                    fcntl.flock(descriptor, fcntl.LOCK_UN)
                os.close(descriptor)

    def _open_lock(name: str) -> int:
        """Any user who can replace the file must be able to lock what a crash has left."""
        while True:
            with suppress(FileExistsError):
                descriptor = os.open(name, os.O_RDWR | os.O_CREAT | os.O_EXCL)
                with suppress(OSError):
                    os.fchmod(descriptor, 0o666)
                return descriptor
            with suppress(FileNotFoundError):
                return os.open(name, os.O_RDWR | os.O_NOFOLLOW)

    def _still_names(name: str, descriptor: int) -> bool:
        """The last holder removes the file, and then a lock on it keeps nobody out."""
        try:
            return os.path.samestat(os.stat(name), os.fstat(descriptor))
        except FileNotFoundError:
            return False
