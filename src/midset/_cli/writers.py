"""Handing sets to the writer of a format."""

from collections.abc import Callable
from functools import partial
from typing import BinaryIO

from midset._cli.console import Console
from midset._collection.collection import Collection
from midset._files import docs, matrices, npy, parquet
from midset._files.chunks import Chunks, Single
from midset._files.detect import by_name, has_foreign_suffix
from midset._files.roaring import bitmaps
from midset._files.sets import SetStream
from midset._files.text import writing
from midset._host.notes import note
from midset._sets.sequence import MidSequence

_OF_ONE_SET: dict[str, Callable[[BinaryIO, Chunks], None]] = {
    "text": writing.write_list,
    "json": writing.write_array,
    "ranges": writing.write_ranges,
    "npy": npy.write_npy,
    "roaring": partial(bitmaps.write_bitmap, bits=32),
    "roaring64": partial(bitmaps.write_bitmap, bits=64),
    "parquet": parquet.write_id_column,
}
_OF_MANY_SETS: dict[str, Callable[[BinaryIO, SetStream], None]] = {
    "text": writing.write_lines,
    "lines": writing.write_lines,
    "jsonl": writing.write_json_lines,
    "ranges": writing.write_range_lines,
    "range-lines": writing.write_range_lines,
    "edges": writing.write_edges,
    "docs": docs.write_docs,
    "mtx": matrices.write_mtx,
    "npz": matrices.write_npz,
    "parquet": parquet.write_list_column,
}
FORMATS = [*(_OF_ONE_SET | _OF_MANY_SETS), "midset"]
TEXT_FORMATS = ["text", "json", "lines", "jsonl", "ranges", "range-lines", "edges", "mtx"]

_WITH_REPEATS = ["text", "json", "lines", "jsonl", "npy", "parquet", "midset"]
_WITH_KEYS = ["jsonl", "edges", "parquet"]


def note_misnomer(output: str, format: str) -> None:
    """Only among formats of text, or of Roaring, can one pass under another's name."""
    named = by_name(output) or format
    are_akin = {named, format} <= {*TEXT_FORMATS} or {named, format} == {"roaring", "roaring64"}
    if has_foreign_suffix(output) or not (named == format or are_akin):
        note(f"{output}: written as {format}, which is not what its extension says")


def write_as(file: BinaryIO, stored: Single | Collection, format: str, console: Console) -> None:
    if isinstance(stored, MidSequence) and format not in _WITH_REPEATS:
        raise ValueError(f"{format} holds sets, and this is a sequence; write text or npy")
    # Text that scrolls past on a terminal is its own sign of progress.
    console.begin(len(stored), hidden=file.isatty())
    if format == "midset":
        file.write(stored._open.data if isinstance(stored, Collection) else bytes(stored))
        return
    if isinstance(stored, Collection):
        if format not in _OF_MANY_SETS:
            raise ValueError(
                f"{format} holds one set, and this is a collection; pass --set or --key, "
                "or write lines, jsonl, edges, docs, mtx, npz or parquet"
            )
        if stored._keys is not None and format not in _WITH_KEYS:
            note(f"{format} has no place for the keys; jsonl, edges and parquet keep them")
    elif format in _OF_ONE_SET:
        return _OF_ONE_SET[format](file, Chunks(stored, console.advance))
    _OF_MANY_SETS[format](file, SetStream(stored, console.advance))
