"""The `midset` command."""

import gc
import io
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from midset._cli.arguments import parse_arguments
from midset._cli.console import FAILURES, Console, UsageError, is_broken_pipe
from midset._host.disk.editions import watching
from midset._host.progress import followed_by

# A shell reports death by a signal as 128 plus its number.
_SIGNALLED = 128
_SIGPIPE = 13


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    if argv is None:  # The process is ours, so it need not search the modules for garbage at exit.
        gc.freeze()
    status = _run(argv)
    if argv is None and status == _SIGNALLED + signal.SIGINT and os.name == "posix":
        # A shell stops a loop only if its command died of the signal.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        signal.raise_signal(signal.SIGINT)
    return status


def _run(argv: Sequence[str] | None) -> int:
    _prepare_streams()
    console = Console()
    try:
        with (
            _exiting_on_signals(),
            followed_by(console.follow),
            console.showing_notes(),
            watching(),
        ):
            arguments = parse_arguments(argv)
            console.quiet = arguments.quiet
            arguments.run(arguments, console)
            sys.stdout.flush()
    except KeyboardInterrupt:
        return _SIGNALLED + signal.SIGINT
    except UsageError as error:
        console.fail(error)
        return 2
    except FAILURES as error:
        if is_broken_pipe(error):
            return _SIGNALLED + _SIGPIPE
        console.fail(error)
    finally:
        console.clear()
        _settle_stdout()
    return int(console.failed)


def _prepare_streams() -> None:
    """Python has None for a stream that the caller closed. Let using one be an OSError instead."""
    if sys.stdin is None:
        sys.stdin = os.fdopen(os.open(os.devnull, os.O_WRONLY))
    if sys.stdout is None:
        sys.stdout = os.fdopen(os.open(os.devnull, os.O_RDONLY), "w")
    if sys.stderr is None:
        sys.stderr = os.fdopen(os.open(os.devnull, os.O_WRONLY), "w")
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):  # A file's name need not be valid text.
            stream.reconfigure(errors="backslashreplace", newline="\n")


@contextmanager
def _exiting_on_signals() -> Iterator[None]:
    """Unwind on SIGTERM and SIGHUP, so that the temporary output file is removed."""
    names = ("SIGTERM", "SIGHUP") if threading.current_thread() is threading.main_thread() else ()
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    numbers = [number for number in numbers if signal.getsignal(number) == signal.SIG_DFL]
    for number in numbers:
        signal.signal(number, lambda number, frame: sys.exit(_SIGNALLED + number))
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)


def _settle_stdout() -> None:
    """Drop output that cannot be written, or Python would complain of it again as it exits."""
    try:
        sys.stdout.flush()
    except OSError:
        with suppress(OSError), open(os.devnull, "wb") as null:
            os.dup2(null.fileno(), sys.stdout.fileno())
