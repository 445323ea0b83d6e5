"""Says what finding an order needs, before the system runs out and ends the process."""

import os
from contextlib import suppress
from types import TracebackType

from midset._format.errors import LimitError

MAX_LINKS = 2**32 - 1  # members and sets together
MAX_IDS = 2**31 - 2**20  # below this, a logarithm in fixed point has 15 bits

_NOT_WORTH_ASKING = 1 << 26
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


class Budget:
    """Adds up the need as the input comes in. Within `with`, any MemoryError gets to state it."""

    def __init__(self) -> None:
        self._members = self._sets = self._ids = self._unused = 0
        self._available: int | None = None

    def __enter__(self) -> "Budget":
        return self

    def __exit__(self, kind: object, error: object, traceback: TracebackType | None) -> None:
        if isinstance(error, MemoryError):
            raise MemoryError(self._shortage()) from None

    def claim(self, members: int = 0, sets: int = 0, ids: int = 0, unused: int = 0) -> None:
        self._members += members
        self._sets += sets
        self._ids += ids
        self._unused += unused
        if self._members + self._sets > MAX_LINKS or self._ids > MAX_IDS:
            raise LimitError(
                f"an order can be found for at most {MAX_LINKS:,} members and sets together, "
                f"and {MAX_IDS:,} distinct ids"
            )
        if self._need() > _NOT_WORTH_ASKING:
            self._available = self._available or available_memory()
            if self._available is not None and self._need() > self._available:
                raise MemoryError

    def _need(self) -> int:
        return 12 * self._members + 28 * self._sets + 48 * self._ids + 12 * self._unused

    def _shortage(self) -> str:
        ids = f" and {self._ids + self._unused:,} ids" if self._ids + self._unused else ""
        had = "could not get it"
        if self._available is not None and self._need() > self._available:
            had = f"only {_amount(self._available)} is available"
        return (
            f"finding an order for {self._members:,} members{ids} needs {_amount(self._need())} "
            f"of memory or more, and {had}"
        )


def available_memory() -> int | None:
    """The most that the system, or the container, could give. None if it does not say."""
    limits = []
    with suppress(AttributeError, OSError, ValueError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(OSError, KeyError, ValueError), open("/proc/meminfo", "rb") as file:
        fields = dict(line.split()[:2] for line in file)
        limits = [1024 * (int(fields[b"MemAvailable:"]) + int(fields[b"SwapFree:"]))]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError), open(path, "rb") as file:  # "max" is no limit
            limits.append(int(file.read()))
    return min((limit for limit in limits if limit > 0), default=None)


def _amount(size: int) -> str:
    return f"{size / 10**9:,.1f} GB" if size >= 10**9 else f"{-(-size // 10**6)} MB"
