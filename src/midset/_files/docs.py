"""The binary collection of PISA and ds2i.

It is all little-endian 32-bit words: `1, universe`, and then `count, id, id, ...` for each list.
The .freqs file beside it has no header, and a frequency in the place of each id.
"""

import itertools
import struct
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from midset._collection.parts import Batch
from midset._files.chunks import NO_KEY, Chunks, Listed, is_increasing
from midset._files.sets import SetStream
from midset._files.stream import Stream

_HEADER = struct.Struct("<II")
_WORD = np.dtype("<u4")
_CHECKED_AT_ONCE = 1 << 20


def is_docs(head: bytes, is_whole: bool) -> bool:
    """Whether the first list that has ids is sound. Many formats start with a word of 1."""
    if not _has_header(head):
        return False
    words = np.frombuffer(head, _WORD, len(head) // 4)
    universe, lists = int(words[1]), words[2:]
    if not lists.any():
        return len(head) % 4 == 0 or not is_whole
    start = int((lists != 0).argmax())
    count = int(lists[start])
    ids = lists[start + 1 : start + 1 + count]
    if count > universe or (is_whole and len(ids) < count):
        return False
    return is_increasing(ids) and bool((ids < universe).all())


def read(stream: Stream) -> tuple[int, Iterator[NDArray[np.uint32]]]:
    """The universe, and an iterator that reads and checks one list at a time."""
    header = bytes(stream.read(_HEADER.size))
    if not _has_header(header):
        raise ValueError("not a .docs file, which starts with the 32-bit words 1 and the universe")
    _, universe = _HEADER.unpack(header)
    return universe, _lists(stream, universe)


def with_frequencies(lists: Iterator[NDArray[np.uint32]], freqs: Stream) -> Iterator[Listed]:
    for index, ids in enumerate(lists):
        words = np.frombuffer(data := freqs.read(4 + 4 * len(ids)), _WORD, len(data) // 4)
        if len(words) and words[0] != len(ids):
            raise ValueError(f"list {index} has {len(ids)} ids, but {words[0]} frequencies")
        if len(words) <= len(ids):
            raise ValueError(f"the frequencies are cut short, in list {index}")
        if not words[1:].all():
            raise ValueError(f"list {index} has a frequency of 0, for {ids[words[1:].argmin()]}")
        yield Listed(f"list {index}", NO_KEY, ids, words[1:])
    if freqs.read(1):
        raise ValueError("there are more lists of frequencies than of ids")


def write_docs(file: BinaryIO, sets: SetStream, freqs: BinaryIO | None = None) -> None:
    """Sets with counts need a file for their `freqs`."""
    if freqs and sets.largest_count >= 2**32:
        raise ValueError(f"the count {sets.largest_count} does not fit the 32 bits of .freqs")
    universe = sets.width()
    if universe >= 2**32:
        raise ValueError(
            f"values up to {universe - 1} do not fit a .docs file, whose universe has 32 bits"
        )
    file.write(_HEADER.pack(1, universe))
    for _, some in sets:
        _write_lists(file, some, some if isinstance(some, Chunks) else some.values)
        if freqs:
            _write_lists(freqs, some, some.counts)


def _write_lists(file: BinaryIO, sets: Batch | Chunks, cells: Any) -> None:
    """`cells` is in step with the members: an array for a batch, and pieces for one long set."""
    if isinstance(sets, Chunks):
        file.write(sets.count.to_bytes(4, "little"))
        for piece in cells:
            file.write(piece.astype(_WORD, copy=False).data)
    else:
        words, starts = cells.astype(_WORD, copy=False), sets.offsets[:-1].astype(np.intp)
        file.write(np.insert(words, starts, np.diff(sets.offsets)).data)


def _has_header(head: bytes) -> bool:
    return len(head) >= _HEADER.size and _HEADER.unpack_from(head)[0] == 1


def _lists(stream: Stream, universe: int) -> Iterator[NDArray[np.uint32]]:
    for index in itertools.count():
        word = stream.read(4)
        if not word:
            return
        if len(word) < 4:
            raise ValueError(f"list {index} is cut short, inside its length")
        count = int.from_bytes(word, "little")
        if count > universe:
            raise ValueError(f"list {index} claims {count} ids in a universe of {universe}")
        data = stream.read(4 * count)
        if len(data) < 4 * count:
            raise ValueError(f"list {index} is cut short, after {len(data) // 4} of {count} ids")
        ids = np.frombuffer(data, _WORD)
        _check(ids, index, universe)
        yield ids


def _check(ids: NDArray[np.uint32], index: int, universe: int) -> None:
    for start in range(0, len(ids) - 1, _CHECKED_AT_ONCE):
        part = ids[start : start + _CHECKED_AT_ONCE + 1]
        falls = part[1:] <= part[:-1]
        first = int(falls.argmax())
        if falls[first]:
            raise ValueError(
                f"list {index} is not sorted: {part[first + 1]} follows {part[first]}, "
                f"at position {start + first + 1}"
            )
    if len(ids) and ids[-1] >= universe:
        raise ValueError(f"list {index} holds {ids[-1]}, outside the universe of {universe}")
