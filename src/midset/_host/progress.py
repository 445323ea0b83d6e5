"""Lets the command follow long work on a collection, with no argument for it in the API."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, int, int], None]  # the phase, the work done, and all of its work

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def followed_by(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def report(phase: str, done: int, total: int) -> None:
    """Call this on the thread that was asked for the work."""
    if listener := _listener.get():
        listener(phase, done, total)
