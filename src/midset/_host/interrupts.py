"""Stops the compiled work of a helper thread, which no signal reaches."""

import threading

_own = threading.local()


def abandon_when(event: threading.Event) -> None:
    """Once the event is set, this thread's compiled loops raise within a tenth of a second."""
    _own.event = event


def raise_if_abandoned() -> None:
    """The compiled loops call this, through `heed_interrupts`."""
    if hasattr(_own, "event") and _own.event.is_set():
        raise KeyboardInterrupt
