"""Opening a command's output, once it is known that writing there harms nothing."""

import io
import os
import stat
import sys
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import BinaryIO, TextIO

from midset._cli.console import STANDARD_OUTPUT, CommandError, is_terminal
from midset._files.detect import split_query, without_wrapper
from midset._files.wrappers import wrapped
from midset._host.disk.atomic import no_more_open_than, replacing
from midset._host.disk.descriptors import descriptor_named, writer_on
from midset._host.disk.locks import is_file
from midset._host.urls import StorageOptions, Url, is_url


class OutputFile:
    """A file that appears under its name only once it is complete, or a stream.

    A new file is no more open than the `origins`, which are the inputs that it is made from.
    """

    def __init__(
        self, name: str, origins: Sequence[str] = (), storage: StorageOptions = None
    ) -> None:
        self.name = name
        self._url = Url(name, dict(storage or {})) if is_url(name) else None
        self._origins = origins
        self._descriptor = _descriptor(sys.stdout) if name == "-" else descriptor_named(name)

    @property
    def is_stream(self) -> bool:
        return self.name == "-" or self._descriptor is not None

    @property
    def _is_terminal(self) -> bool:
        if self._descriptor is None:
            return False
        return is_terminal(sys.stdout) if self.name == "-" else os.isatty(self._descriptor)

    @property
    def folder(self) -> str | None:
        """The best place for temporary files, if there is one."""
        return None if self.is_stream or self._url else os.path.dirname(os.path.abspath(self.name))

    @property
    def identity(self) -> Hashable:
        return _identity(self._descriptor if self.is_stream else self.name)

    def check(self, *, binary: bool, force: bool, unnamed: str | None = None) -> None:
        """`unnamed` says what is to be written, if the user did not choose the name."""
        if force:
            return
        if binary and self._is_terminal:
            raise CommandError("binary data is not written to a terminal; pass -o, or -f to force")
        if not self.is_stream and self._exists():
            advice = f"-o to name another output, or -f to replace all that it holds with {unnamed}"
            raise CommandError(
                f"{self.label} already exists; pass {advice if unnamed else '-f to overwrite it'}"
            )

    def _exists(self) -> bool:
        if self._url is None:
            return is_file(self.name)
        try:
            self._url.size()
        except FileNotFoundError:
            return False
        return True

    @contextmanager
    def opened(self) -> Iterator[BinaryIO]:
        with self._guarded():
            if self.name != "-":
                whole = self._url.replacing() if self._url else replacing(self.name)
                with whole as file, wrapped(file, split_query(self.name)[0]) as stream:
                    yield stream
            elif self._descriptor is not None and not (os.name == "nt" and self._is_terminal):
                # A buffer of our own. Python's keeps what it could not write, and fails on it
                # again; under python -u, a write may take a part of the data and report no error.
                sys.stdout.flush()
                with writer_on(self._descriptor) as stream:
                    yield stream
            else:  # Only Python's own stream knows how to show UTF-8 on a Windows console.
                yield sys.stdout.buffer
                sys.stdout.buffer.flush()

    @contextmanager
    def for_collection(self) -> Iterator[str | BinaryIO]:
        """A path where one will do, since the writer then keeps its scratch files on that disk."""
        if self.is_stream or self._url or without_wrapper(self.name) != self.name:
            with self.opened() as file:
                yield file
        else:
            with self._guarded():
                yield self.name

    @property
    def label(self) -> str:
        return STANDARD_OUTPUT if self.name == "-" else str(self._url or self.name)

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        files = (file for file in map(_file_of, self._origins) if file is not None)
        try:
            with no_more_open_than(file for file in files if not is_url(file) and _identity(file)):
                yield
        except OSError as error:
            error.filename = error.filename or self.label
            raise


class Spared:
    """The files that a command must not write to under any name: its inputs and earlier outputs."""

    def __init__(self, inputs: Sequence[str]) -> None:
        self._roles = {_identity(_file_of(name)): "an input" for name in inputs}

    def add(self, output: OutputFile) -> None:
        if not output.is_stream:
            self._roles[output.identity] = "the output of another input"

    def refuse(self, output: OutputFile) -> None:
        if output.identity and (role := self._roles.get(output.identity)):
            raise CommandError(f"{output.label} is {role} too; choose another output")


def _file_of(name: str) -> str | int | None:
    return _descriptor(sys.stdin) if name == "-" else name


def _descriptor(stream: TextIO) -> int | None:
    with suppress(io.UnsupportedOperation):
        return stream.fileno()
    return None


def _identity(file: str | int | None) -> Hashable:
    """Only a file that keeps what it is given has one. A terminal may be input and output."""
    if is_url(file):
        return file
    with suppress(OSError):
        status = None if file is None else os.stat(file)
        if status and (stat.S_ISREG(status.st_mode) or stat.S_ISBLK(status.st_mode)):
            return status.st_dev, status.st_ino
    return None
