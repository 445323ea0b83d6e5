"""The bytes of a collection, wherever they are: in a buffer, or in a file that is read in parts."""

from collections import OrderedDict
from collections.abc import Callable
from threading import Condition
from typing import NamedTuple, TypeAlias

from midset._coder.collection.envelope import FOOTER_SIZE, HEADER_SIZE
from midset._engine.regions.body import CheckedBody
from midset._format.constants import REGION
from midset._format.errors import CorruptDataError

# Gives the bytes from a start up to a stop, or only the first of them, or none past the file's end.
ReadRange: TypeAlias = Callable[[int, int], bytes]

CACHE_SIZE = 1 << 25
LONGEST_READ = 1 << 22

_USUAL_CATALOGUE = 1 << 12  # without its checksums
_CHANGED = "damaged data: the file has been cut or replaced since it was opened"


class FileBytes:
    """A file that is sliced like a buffer. Threads can share it.

    What lies before and after the checked body is read on opening, and kept. So every slice is of
    the file as it was then, or raises.
    """

    def __init__(self, read_range: ReadRange, size: int) -> None:
        self._read_range, self._size = read_range, size
        self._body = _CachedBody(self._read_body, 0, b"")
        likely = _USUAL_CATALOGUE + 4 * (size // REGION)
        self._head, self._tail = self._read(0, min(HEADER_SIZE, size)), b""
        self._keep_from(max(size - likely, len(self._head)))

    def __len__(self) -> int:
        return self._size

    def __getitem__(self, span: slice) -> bytes:
        start, stop, _ = span.indices(self._size)
        after = HEADER_SIZE + self._body.size
        pieces: list[bytes | memoryview] = [self._head[start:stop]]
        if (first := max(start, HEADER_SIZE)) < (last := min(stop, after)):
            pieces.append(self._body.part(first - HEADER_SIZE, last - HEADER_SIZE))
        if (first := max(start, after)) < stop:
            self._keep_from(first)
            kept = self._size - len(self._tail)
            pieces.append(self._tail[first - kept : stop - kept])
        return b"".join(pieces)

    def checked(self, size: int, checksums: bytes) -> CheckedBody:
        self._body = _CachedBody(self._read_body, size, checksums)
        self._keep_from(HEADER_SIZE + size)
        return self._body

    def forget(self) -> None:
        """Have the body read again, and check that the file still starts and ends as it did."""
        self._body.forget()
        footer = self._read(self._size - FOOTER_SIZE, self._size)
        if self._read(0, HEADER_SIZE) != self._head or not self._tail.endswith(footer):
            raise CorruptDataError(_CHANGED)

    def _keep_from(self, start: int) -> None:
        self._tail = self._read(start, self._size - len(self._tail)) + self._tail

    def _read_body(self, start: int, stop: int) -> bytes:
        return self._read(HEADER_SIZE + start, HEADER_SIZE + stop)

    def _read(self, start: int, stop: int) -> bytes:
        pieces = []
        while start < stop:
            pieces.append(piece := self._read_range(start, stop))
            if not piece:
                raise CorruptDataError(_CHANGED)
            if len(piece) > stop - start:
                raise OSError(f"a read of {stop - start:,} bytes gave {len(piece):,}")
            start += len(piece)
        return b"".join(pieces)


CollectionBytes: TypeAlias = memoryview | FileBytes


def checked_body(data: CollectionBytes, size: int, checksums: bytes) -> CheckedBody:
    """The first `size` bytes after the header."""
    if isinstance(data, FileBytes):
        return data.checked(size, checksums)
    return CheckedBody(size, checksums, data[HEADER_SIZE : HEADER_SIZE + size])


class _Fetched(NamedTuple):
    """The whole regions that one read gave."""

    start: int
    data: bytes

    @property
    def regions(self) -> range:
        return range(self.start // REGION, -(-(self.start + len(self.data)) // REGION))


class _CachedBody(CheckedBody):
    """Keeps the CACHE_SIZE bytes that were used last. No lock is held during a read."""

    def __init__(self, read: ReadRange, size: int, checksums: bytes) -> None:
        super().__init__(size, checksums)
        self._read, self._changed = read, Condition()
        self._readings: OrderedDict[int, _Fetched] = OrderedDict()  # by start, the oldest first
        self._starts: dict[int, int] = {}  # of the reading that has each region
        self._awaited: set[int] = set()  # the regions that some thread is reading

    def fetch(self, start: int, stop: int, until: int) -> tuple[int, bytes]:
        pieces, done = [], start
        while done < stop:
            first, data = reading = self._reading_of(done // REGION, -(-until // REGION))
            if done == start and stop <= first + len(data):
                return reading
            pieces.append(memoryview(data)[done - first : stop - first])
            done = first + len(data)
        return start, b"".join(pieces)

    def forget(self) -> None:
        with self._changed:
            self._shrink_to(0)

    def _reading_of(self, region: int, until: int) -> _Fetched:
        """If the region has to be read, those before `until` come too, up to one that need not."""
        mine = range(0)
        try:
            with self._changed:
                self._changed.wait_for(lambda: region not in self._awaited)
                if (start := self._starts.get(region)) is not None:
                    self._readings.move_to_end(start)
                    return self._readings[start]
                wanted = range(region, min(until, region + LONGEST_READ // REGION))
                known = (each for each in wanted if each in self._starts or each in self._awaited)
                mine = range(region, next(known, wanted.stop))
                self._awaited.update(mine)
            start = region * REGION
            reading = _Fetched(start, self._read(start, min(mine.stop * REGION, self.size)))
            self.check(*reading)
            with self._changed:
                self._shrink_to(CACHE_SIZE - len(reading.data))
                self._readings[start] = reading
                self._starts.update(dict.fromkeys(mine, start))
            return reading
        finally:
            if mine:
                with self._changed:
                    self._awaited.difference_update(mine)
                    self._changed.notify_all()

    def _shrink_to(self, size: int) -> None:
        while self._readings and len(self._starts) * REGION > size:
            oldest = next(iter(self._readings.values()))
            for region in oldest.regions:  # first, so that Ctrl-C leaves none without its bytes
                self._starts.pop(region, None)
            del self._readings[oldest.start]
