"""Tells the user what was assumed of an input, where another reading may have been meant."""

import sys
import warnings


class InputWarning(UserWarning):
    """The call went on, but passed over something in its input that may carry meaning."""


def note(taken: str, remedy: str | None = None) -> None:
    """Say what was `taken`, and the `remedy` that changes it. The command prints it as one line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "midset":
        frame, level = frame.f_back, level + 1
    warnings.warn(f"{taken}; {remedy}" if remedy else taken, InputWarning, stacklevel=level)
