"""Writing decimal text."""

import re
from collections.abc import Iterable
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from midset._collection.parts import Batch
from midset._files.chunks import Chunks, Ids
from midset._files.decimal import render, render_rows
from midset._files.sets import SetStream

_BARE_KEY = re.compile(r"[^\W\d]\w*")


def write_list(file: BinaryIO, chunks: Iterable[Ids]) -> None:
    """One number on each line."""
    for chunk in chunks:
        file.write(render(chunk, ord("\n")))


def write_line(file: BinaryIO, chunks: Iterable[Ids]) -> None:
    _write_joined(file, (render(chunk, ord(" ")) for chunk in chunks), b" ", b"\n")


def write_array(file: BinaryIO, chunks: Iterable[Ids], end: bytes = b"]\n") -> None:
    file.write(b"[")
    _write_joined(file, (render(chunk, ord(",")) for chunk in chunks), b",", end)


def write_ranges(file: BinaryIO, members: Chunks) -> None:
    texts = (_as_ranges(np.array([0, len(runs[0])]), *runs) for runs in members.runs())
    _write_joined(file, texts, b",", b"\n")


def write_lines(file: BinaryIO, sets: SetStream) -> None:
    for _, some in sets:
        if isinstance(some, Batch):
            file.write(render_rows(some.offsets, some.values, b" " * len(some.values)))
        else:
            write_line(file, some)


def write_range_lines(file: BinaryIO, sets: SetStream) -> None:
    for _, some in sets:
        if isinstance(some, Chunks):
            write_ranges(file, some)
            continue
        breaks = np.ones(len(some.values) + 1, bool)
        breaks[1:-1] = np.diff(some.values) != 1
        breaks[some.offsets] = True
        cuts = np.flatnonzero(breaks)
        firsts, lasts = some.values[cuts[:-1]], some.values[cuts[1:] - 1]
        file.write(_as_ranges(cuts.searchsorted(some.offsets), firsts, lasts))


def write_json_lines(file: BinaryIO, sets: SetStream) -> None:
    for first, some in sets:
        keys = sets.keys(first, first + (len(some) if isinstance(some, Batch) else 1))
        if isinstance(some, Chunks):
            file.write(b'{"key":%b,"members":' % _as_json(keys[0]) if keys else b"")
            write_array(file, some, b"]}\n" if keys else b"]\n")
            continue
        rows = render_rows(some.offsets, some.values, b"," * len(some.values))
        if keys is None:
            file.write((b"[" + rows.replace(b"\n", b"]\n["))[:-1])
        else:
            entries = zip(map(_as_json, keys), bytes(rows).splitlines(), strict=True)
            file.write(b"".join(b'{"key":%b,"members":[%b]}\n' % entry for entry in entries))


def write_edges(file: BinaryIO, sets: SetStream) -> None:
    """Each member after its set's key, or else after its set's number."""
    for numbers, members in sets.pairs():
        keys = sets.keys(int(numbers[0]), int(numbers[-1]) + 1)
        if keys is None:
            file.write(as_pairs(numbers, members, b"\t"))
            continue
        cells = np.array([_as_cell(key) + b"\t" for key in keys], object)[numbers - numbers[0]]
        targets = bytes(render(members, ord("\n"))).splitlines(keepends=True)
        file.write(b"".join(map(bytes.__add__, cells, targets)))


def as_pairs(left: NDArray[Any], right: NDArray[Any], separator: bytes) -> bytearray:
    both = np.empty(2 * len(left), np.uint64)
    both[::2], both[1::2] = left, right
    return render_rows(np.arange(0, len(both) + 1, 2), both, separator * len(both))


def _write_joined(file: BinaryIO, texts: Iterable[bytearray], mark: bytes, end: bytes) -> None:
    """Each text ends in a byte that is not wanted."""
    for at, text in enumerate(texts):
        file.write(mark * (at > 0) + text[:-1])
    file.write(end)


def _as_ranges(offsets: NDArray[Any], firsts: Ids, lasts: Ids) -> bytearray:
    """A line for each row of runs."""
    is_long = firsts != lasts
    is_written = np.column_stack([is_long, np.ones_like(is_long)])
    marks = np.broadcast_to(np.frombuffer(b"-,", np.uint8), is_written.shape)[is_written]
    before = np.concatenate([[0], np.cumsum(is_long)])
    ends = np.column_stack([firsts, lasts])[is_written]
    return render_rows(offsets + before[offsets], ends, marks.tobytes())


def _as_json(key: str | int) -> bytes:
    import json

    return json.dumps(key, ensure_ascii=False).encode(errors="backslashreplace")


def _as_cell(key: str | int) -> bytes:
    if isinstance(key, str) and not _BARE_KEY.fullmatch(key):
        key = '"' + key.replace('"', '""') + '"'
    return str(key).encode()
