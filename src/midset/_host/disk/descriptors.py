"""Writing to a stream that the process was given, such as standard output."""

import io
import os
import re
from typing import TYPE_CHECKING, BinaryIO

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

_MOST_LINKS = 40


class _Patient(io.FileIO):
    """Waits for room in a pipe that another process has made non-blocking."""

    def write(self, data: "ReadableBuffer", /) -> int:
        import select

        written: int | None
        while (written := super().write(data)) is None:
            select.select([], [self], [])
        return written


def writer_on(descriptor: int) -> BinaryIO:
    """It writes where the stream stands, and leaves it open."""
    return io.BufferedWriter(_Patient(descriptor, "wb", closefd=False))


def descriptor_named(path: str | os.PathLike[str]) -> int | None:
    """The descriptor that a path such as /dev/stdout stands for, if it does."""
    link = os.fspath(path)
    for _ in range(_MOST_LINKS):
        folder, name = os.path.realpath(os.path.dirname(link)), os.path.basename(link)
        if name.isdecimal() and re.fullmatch(r"/dev/fd|/proc/\d+(/task/\d+)?/fd", folder):
            # Another process's descriptor will do if ours of that number is the same file.
            ours = f"/dev/fd/{name}"
            return int(name) if os.path.exists(ours) and os.path.samefile(link, ours) else None
        if not os.path.islink(link):
            break
        link = os.path.join(folder, os.readlink(link))
    return None
