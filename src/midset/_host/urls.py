"""Files that fsspec reaches by a URL. No error from here has a credential in it."""

import errno
import os
import re
import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from threading import Lock
from typing import Any, BinaryIO, TypeVar

from midset._host.disk.editions import Edition, editions_read, refuse
from midset._host.disk.scratch import scratch_file
from midset._host.redaction import redacted, without_credentials

Place = TypeVar("Place")
Answer = TypeVar("Answer")
StorageOptions = Mapping[str, Any] | None

_SCHEME = re.compile(r"[A-Za-z][\w+.-]+(::[A-Za-z][\w+.-]*)*://")  # one letter would be a drive
_CHUNK = 1 << 22
_STAMP_SIZE = 4  # Every file that midset stores ends with a checksum of all of it.
_STATUSES = {401: errno.EACCES, 403: errno.EACCES, 404: errno.ENOENT}

_committing = Lock()


def is_url(name: object) -> bool:
    """A local name that looks like one is none if it exists, or if its folder does."""
    if not isinstance(name, str) or not _SCHEME.match(name):
        return False
    return not os.path.lexists(name) and not os.path.isdir(os.path.dirname(name))


def located(place: Place, options: StorageOptions = None) -> "Place | Url | str":
    """A Url for a URL, but a path for that of a local file. Anything else stays as it is."""
    if not isinstance(place, str) or not is_url(place):
        return place
    url = Url(place, dict(options or {}))
    return url.path if url.speaks("file") else url


def edition_at(system: Any, path: str, size: int, ending: bytes) -> Edition:
    """That of a path in one of fsspec's file systems."""
    return Edition(_name_in(system, path), (size, *ending[-_STAMP_SIZE:]))


def _name_in(system: Any, path: str) -> str:
    host = system.storage_options.get("host")
    return f"{host}:" * bool(host) + re.sub("://[^/]*@", "://", system.unstrip_protocol(path))


class Url:
    """Threads can share one. `str` gives it without its credentials."""

    def __init__(self, url: str, options: dict[str, Any]) -> None:
        self.url, self.options = url, options
        self._process, (self._system, self.path) = os.getpid(), self._ask(self._resolve)

    def __str__(self) -> str:
        return without_credentials(self.url)

    __repr__ = __str__

    @property
    def name(self) -> str:
        """What its editions are known by, whoever reads or writes it."""
        return _name_in(self._system, self.path)

    def speaks(self, protocol: str) -> bool:
        known = self._system.protocol
        return protocol in ([known] if isinstance(known, str) else known)

    def size(self) -> int | None:
        """Its size at this moment, or None if the server does not say."""

        def size() -> int | None:
            self._files.invalidate_cache(self.path)
            info = self._files.info(self.path)
            if info.get("type") == "directory":
                raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
            return None if info.get("size") is None else int(info["size"])

        return self._ask(size)

    def has_ranges(self, size: int) -> bool:
        """fsspec's files for HTTP stop at once if the server ignores a range, and say so."""

        def has_ranges() -> bool:
            with self._files.open(self.path, "rb", size=size, cache_type="none") as file:
                try:
                    file.seek(size - 1)
                    file.read(1)
                except ValueError:
                    return False
            return True

        return size < 2 or not self.speaks("http") or self._ask(has_ranges)

    def read(self, start: int, stop: int) -> bytes:
        """No bytes, if the file now ends before `start`."""
        try:
            return self._ask(lambda: bytes(self._files.cat_file(self.path, start, stop)))
        except OSError:
            with suppress(OSError):
                if (size := self.size()) is not None and size <= start:
                    return b""
            raise

    def download(self) -> BinaryIO:
        """A temporary file with all of it, at its start."""

        def copy() -> None:
            with self._files.open(self.path, "rb", block_size=0) as stream:
                shutil.copyfileobj(stream, file, _CHUNK)

        file = scratch_file(None)
        try:
            self._ask(copy)
            file.seek(0)
        except BaseException:
            file.close()
            raise
        return file

    def edition(self, size: int, ending: bytes) -> Edition:
        return edition_at(self._system, self.path, size, ending)

    @contextmanager
    def replacing(self) -> Iterator[BinaryIO]:
        """Yield a local file, which is uploaded once the block has ended without an error.

        Within `editions.watching`, a file that has changed since it was read is not replaced. No
        store can be locked through fsspec, so another process may still come between that check and
        the commit.
        """
        self.check_current()  # which may spare the work
        with scratch_file(None) as file:
            yield file
            size = file.seek(0, os.SEEK_END)
            file.seek(max(size - _STAMP_SIZE, 0))
            new = self.edition(size, file.read())
            file.seek(0)
            if self.speaks("http"):
                self._put(file, size)
            else:
                self._upload(file, new)
        read = editions_read()
        if old := {each for each in read if each.path == new.path}:
            read.difference_update(old)
            read.add(new)

    def _put(self, file: BinaryIO, size: int) -> None:
        headers = {**self.options.get("headers", {}), "Content-Length": str(size)}
        stream = open(file.fileno(), "rb", closefd=False)  # noqa: SIM115 (fsspec needs an IOBase)
        stream.seek(0)
        with stream, _committing:
            self.check_current()
            put = self._files.put_file
            self._ask(lambda: put(stream, self.path, method="put", headers=headers))

    def _upload(self, file: BinaryIO, new: Edition) -> None:
        # A transaction takes in all that is written through its file system, so this has its own.
        files, _ = self._ask(lambda: self._resolve(skip_instance_cache=True))
        transaction = files.start_transaction()

        def send() -> None:
            with files.open(self.path, "wb") as remote:
                if not hasattr(remote, "commit"):  # This store has no transactions.
                    transaction.files.clear()
                shutil.copyfileobj(file, remote, _CHUNK)

        try:
            self.check_current()
            self._ask(send)
            with _committing:
                self.check_current(new)  # which a store that has no transactions holds by now
                self._ask(transaction.complete)
        except BaseException:
            with suppress(Exception):
                transaction.complete(commit=False)
            raise

    def check_current(self, harmless: Edition | None = None) -> None:
        name = self.name
        if read := [each for each in editions_read() if each.path == name]:
            present = self._present_edition()
            for edition in read:
                if present not in (edition, harmless, None):  # A file that is gone loses nothing.
                    refuse(edition, str(self))

    def _present_edition(self) -> Edition | None:
        with suppress(FileNotFoundError):
            if (size := self.size()) is not None and self.has_ranges(size):
                return self.edition(size, self.read(max(size - _STAMP_SIZE, 0), size))
            with self.download() as file:
                file.seek(max((size := file.seek(0, os.SEEK_END)) - _STAMP_SIZE, 0))
                return self.edition(size, file.read())
        return None

    @property
    def _files(self) -> Any:
        """A forked process cannot use its parent's connections."""
        if self._process != os.getpid():
            self._system, self._process = self._resolve()[0], os.getpid()
        return self._system

    def _resolve(self, **more: bool) -> tuple[Any, str]:
        try:
            from fsspec.core import url_to_fs
        except ImportError:
            raise ImportError("a URL needs fsspec: pip install 'midset[fsspec]'") from None
        files, path = url_to_fs(self.url, **(self.options | more))
        return files, path

    def _ask(self, call: Callable[[], Answer]) -> Answer:
        try:
            return call()
        except MemoryError:
            raise
        except Exception as error:
            failure = self._failure(error)
        raise failure  # out here, so that it does not lead to the other, whose message has the URL

    def _failure(self, error: BaseException) -> Exception:
        if isinstance(error, FileNotFoundError) and error.__cause__ and self.url.startswith("http"):
            error = error.__cause__  # fsspec says so of any request that fails
        number = getattr(error, "errno", None) or _STATUSES.get(getattr(error, "status", 0))
        for kind, usual in ((FileNotFoundError, errno.ENOENT), (PermissionError, errno.EACCES)):
            number = usual if isinstance(error, kind) else number
        text = redacted(str(error) or type(error).__name__, self.url, self.options)
        if isinstance(error, ImportError):
            return ImportError(text)
        if isinstance(error, ValueError | TypeError) and not hasattr(self, "path"):
            return ValueError(f"{self}: {text}")  # an unknown protocol, or a wrong option
        if number == errno.ENOENT:
            text = os.strerror(number)
        return OSError(number if isinstance(number, int) else errno.EIO, text, str(self))
