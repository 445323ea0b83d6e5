"""Opens a collection wherever it is: in a buffer, at a path or a URL, or behind a file object."""

import errno
import io
import mmap
import os
import shutil
from collections.abc import Callable
from contextlib import suppress
from threading import RLock
from traceback import clear_frames
from typing import Any, BinaryIO, TypeVar
from weakref import WeakValueDictionary

from midset._coder.collection.envelope import version_of
from midset._collection.reading.contents import Contents
from midset._collection.reading.files import CollectionBytes, FileBytes, ReadRange
from midset._collection.reading.format1 import Format1
from midset._collection.reading.format2 import Format2
from midset._host.disk.editions import Edition, edition_of
from midset._host.disk.scratch import scratch_file
from midset._host.urls import Url, edition_at

Opened = TypeVar("Opened")

# Collections that share a file object must share its lock. Each is known by the id of its file,
# which lives as long as a collection holds the lock.
_seeking: "WeakValueDictionary[int, RLock]" = WeakValueDictionary()
_choosing = RLock()


def contents_of(data: CollectionBytes) -> Contents:
    return Format1(data) if version_of(data) == 1 else Format2(data)


def mapped(file: BinaryIO, from_bytes: Callable[[Any], Opened]) -> Opened:
    """If this fails, it has let go of the file."""
    if not os.fstat(file.fileno()).st_size:  # empty, or a pipe: neither can be mapped
        return from_bytes(file.read())
    mapping = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    try:
        return from_bytes(mapping)
    except BaseException as error:
        clear_frames(error.__traceback__)  # which have views of the mapping
        with suppress(BufferError):
            mapping.close()
        raise


def contents_at(url: Url) -> Contents:
    if (size := url.size()) is not None and url.has_ranges(size):
        return contents_of(FileBytes(url.read, size))
    with url.download() as file:
        return mapped(file, _contents_in_buffer)


def contents_in(file: BinaryIO) -> Contents:
    """All of a file that can seek, or the rest of one that cannot."""
    if isinstance(file, io.TextIOBase):
        raise TypeError("the file is open for text: open it with 'rb'")
    if hasattr(file, "seek") and (not hasattr(file, "seekable") or file.seekable()):
        with _lock_of(file):
            file.seek(0, os.SEEK_END)
            size = file.tell()
        return contents_of(FileBytes(_range_reader(file), size))
    with scratch_file(None) as copy:
        shutil.copyfileobj(file, copy)
        copy.seek(0)
        return mapped(copy, _contents_in_buffer)


def edition_in(file: Any, size: int, ending: bytes) -> Edition | None:
    """That of the file behind a file object, if it tells which. A wrapper may pass that on."""
    # Without a name, a spooled file would go to disk when it is asked for a descriptor.
    if getattr(file, "name", None) is not None:
        with suppress(AttributeError, OSError):
            return edition_of(file)
    if hasattr(getattr(file, "fs", None), "unstrip_protocol") and getattr(file, "path", None):
        return edition_at(file.fs, file.path, size, ending)
    return None


def _contents_in_buffer(buffer: Any) -> Contents:
    return contents_of(memoryview(buffer))


def _is_plain(file: object) -> bool:
    """Whether it has the bytes of its descriptor, as a subclass or a wrapper may not."""
    is_buffered = type(file) in (io.BufferedReader, io.BufferedRandom)
    return type(getattr(file, "raw", None) if is_buffered else file) is io.FileIO


def _lock_of(file: object) -> "RLock":
    with _choosing:
        return _seeking.setdefault(id(file), RLock())


def _range_reader(file: BinaryIO) -> ReadRange:
    if _is_plain(file) and hasattr(os, "pread"):  # Threads and forks then share no position.
        return lambda start, stop: os.pread(file.fileno(), stop - start, start)

    lock = _lock_of(file)

    def read(start: int, stop: int) -> bytes:
        with lock:
            file.seek(start)
            data: Any = file.read(stop - start)
        if data is None:
            raise BlockingIOError(errno.EAGAIN, "the file has no bytes ready: make it block")
        return data if type(data) is bytes else bytes(memoryview(data))

    return read
