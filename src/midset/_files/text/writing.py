"""Writing decimal text."""

from collections.abc import Iterable, Sequence
from itertools import chain, repeat
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from midset._collection.parts import Batch
from midset._files.chunks import Chunks, Ids
from midset._files.decimal import render, render_rows
from midset._files.phrases import CONTROLS
from midset._files.sets import SetStream
from midset._files.text.cells import KeyCells

_MOST_BYTES = 1 << 22  # of keys, which are repeated on each line, in one write


def write_list(file: BinaryIO, chunks: Iterable[Ids]) -> None:
    """One number on each line."""
    for chunk in chunks:
        file.write(render(chunk, ord("\n")))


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
            _write_joined(file, (render(chunk, ord(" ")) for chunk in some), b" ", b"\n")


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
    """An array for each set, or an object if there are keys or counts."""
    on_terminal = file.isatty()
    for keys, some in sets.with_keys():
        if keys is None and some.counts is None:
            if isinstance(some, Chunks):
                write_array(file, some)
            else:
                file.write((b"[" + _rows(some, some.values).replace(b"\n", b"]\n["))[:-1])
            continue
        named = (b'{"key":%b,' % _as_json(key, on_terminal) for key in keys or ())
        starts = chain(named, repeat(b"{"))
        if isinstance(some, Chunks):
            file.write(next(starts) + b'"members":')
            write_array(file, some, b"]}\n" if some.counts is None else b'],"counts":')
            if some.counts is not None:
                write_array(file, some.counts, b"]}\n")
            continue
        columns = [some.values] if some.counts is None else [some.values, some.counts]
        pattern = b'%b"members":[%b]' + b',"counts":[%b]' * (len(columns) - 1) + b"}\n"
        rows = zip(starts, *(_rows(some, each).splitlines() for each in columns), strict=False)
        file.write(b"".join(pattern % row for row in rows))


def write_edges(file: BinaryIO, sets: SetStream, sheet_delimiter: str | None = None) -> None:
    """Each member after its set's key, or else after its set's number, and before its count."""
    mark = (sheet_delimiter or "\t").encode()
    cells = KeyCells(in_sheet=sheet_delimiter is not None, on_terminal=file.isatty())
    for keys, numbers, columns in sets.entries():
        if keys is None:
            file.write(as_columns([numbers, *columns], mark))
            continue
        starts = np.array([cells.of(key) + mark for key in keys], object)
        rests = bytes(as_columns(columns, mark)).splitlines(keepends=True)
        step = _MOST_BYTES // max(map(len, starts)) + 1
        for at in range(0, len(rests), step):
            some = starts[numbers[at : at + step]]
            file.write(b"".join(map(bytes.__add__, some, rests[at : at + step])))
    cells.own_up(sets.count if sets.key_type else 0)


def as_columns(columns: Sequence[NDArray[Any]], separator: bytes) -> bytearray:
    cells = np.stack(columns, axis=1, dtype=np.uint64, casting="unsafe").ravel()
    return render_rows(np.arange(0, len(cells) + 1, len(columns)), cells, separator * len(cells))


def _rows(batch: Batch, column: Ids) -> bytes:
    return bytes(render_rows(batch.offsets, column, b"," * len(column)))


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


def _as_json(key: str | int, on_terminal: bool) -> bytes:
    import json

    text = json.dumps(key, ensure_ascii=False)
    if on_terminal:
        text = CONTROLS.sub(lambda control: f"\\u{ord(control[0]):04x}", text)
    return text.encode(errors="backslashreplace")
