"""Everything that goes to standard error: failures, notes and the progress bar."""

import errno
import os
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from midset._files.phrases import escaped
from midset._host.notes import InputWarning

PROGRESS_DELAY = 0.5  # Seconds. Shorter work shows no bar.
REDRAW_EVERY = 0.1
STANDARD_OUTPUT = "standard output"

_BAR_WIDTH = 30
_ON_WINDOWS = sys.platform == "win32"
_OPTIONS = {"counts=True": "--counts", "counts=False": "--no-counts"}

_open_inputs: list[str] = []


class CommandError(Exception):
    """A failure whose message is complete."""


class UsageError(CommandError):
    """The command line itself is wrong."""


FAILURES = (CommandError, OSError, ValueError, ImportError, MemoryError, OverflowError)


def is_broken_pipe(error: Exception) -> bool:
    """Windows says EINVAL of a write to a pipe that nobody reads. So it does of a bad name."""
    if _ON_WINDOWS and isinstance(error, OSError) and error.errno == errno.EINVAL:
        return error.filename in (None, STANDARD_OUTPUT)
    return isinstance(error, BrokenPipeError)


def is_terminal(stream: IO[Any]) -> bool:
    """On Windows, `isatty` is true of NUL too, which has no size."""
    if not (_ON_WINDOWS and stream.isatty()):
        return stream.isatty()
    try:
        os.get_terminal_size(stream.fileno())
    except (OSError, ValueError):
        return False
    return True


@contextmanager
def about(name: str) -> Iterator[None]:
    """Put the name of a file before what goes wrong with its contents."""
    try:
        yield
    except (ValueError, TypeError, ImportError) as error:
        raise CommandError(f"{name}: {error}") from error


@contextmanager
def noting(name: str) -> Iterator[None]:
    """Put the name of an input before the notes that come while it is the last one opened."""
    _open_inputs.append(name)
    try:
        yield
    finally:
        _open_inputs.remove(name)


def _in_options(message: str) -> str:
    """The library's advice, after the last semicolon, names arguments that are options here."""
    fact, mark, advice = message.rpartition("; ")
    for argument, option in _OPTIONS.items():
        advice = advice.replace(argument, option)
    return fact + mark + advice if mark else message


class Console:
    def __init__(self) -> None:
        self.quiet = False
        self.failed = False
        self._next_draw = float("inf")
        self._total: int | None = None
        self._done = 0
        self._drawn = 0

    @contextmanager
    def showing_notes(self) -> Iterator[None]:
        """Each note is a line, whatever the user's filters would do with a warning."""
        show_other = warnings.showwarning

        def show(message: Warning | str, *place: Any, **more: Any) -> None:
            if not isinstance(message, InputWarning):
                show_other(message, *place, **more)
            elif not self.quiet:
                self._say(": ".join([*_open_inputs[-1:], _in_options(str(message))]))

        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = show
            yield

    def fail(self, error: Exception) -> None:
        self.failed = True
        if isinstance(error, MemoryError):
            self._say(f"out of memory: {error}" if str(error) else "out of memory")
        elif isinstance(error, OSError) and error.strerror:
            is_absent = _ON_WINDOWS and error.errno == errno.ENOENT  # which it has many words for
            reason = os.strerror(errno.ENOENT) if is_absent else error.strerror
            self._say(f"{error.filename}: {reason}" if error.filename else reason)
        else:
            self._say(_in_options(str(error)))

    @contextmanager
    def carrying_on(self) -> Iterator[None]:
        """Report a failure, and go on to the next file."""
        try:
            yield
        except FAILURES as error:
            if isinstance(error, UsageError) or is_broken_pipe(error):
                raise
            self.fail(error)

    def begin(self, total: int | None, *, hidden: bool = False) -> None:
        """Start on `total` units of work, or on an unknown number of bytes."""
        self._total, self._done = total, 0
        shown = is_terminal(sys.stderr) and not (hidden or self.quiet)
        self._next_draw = time.monotonic() + PROGRESS_DELAY if shown else float("inf")

    def advance(self, amount: int) -> None:
        self._done += amount
        self._draw(self._done, self._total, "")

    def follow(self, phase: str, done: int, total: int) -> None:
        """Show a phase of the library's work."""
        if total:
            self._draw(done, total, f" {phase}")

    def _draw(self, done: int, total: int | None, phase: str) -> None:
        if time.monotonic() < self._next_draw:
            return
        self._next_draw = time.monotonic() + REDRAW_EVERY
        if total:
            # A line that wrapped could not be drawn over.
            columns = os.get_terminal_size(sys.stderr.fileno()).columns or 80
            width = min(_BAR_WIDTH, columns - len("[] 100% " + phase))
            share = min(done / total, 1)
            text = f"[{('#' * int(share * width)).ljust(width, '.')}] {int(share * 100):3}%{phase}"
        else:
            text = f"{done / 1e6:.1f} MB read"
        print("\r" + text.ljust(self._drawn), end="", file=sys.stderr, flush=True)
        self._drawn = max(self._drawn, len(text))

    def clear(self) -> None:
        if self._drawn:
            print("\r" + " " * self._drawn, end="\r", file=sys.stderr, flush=True)
            self._drawn = 0

    def _say(self, message: str) -> None:
        self.clear()
        print("midset:", escaped(message.strip()), file=sys.stderr)
