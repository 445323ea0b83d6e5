"""Handing sets to the writer of a format."""

from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import BinaryIO

from midset._cli.console import Console
from midset._cli.inputs import KEEPING_COUNTS
from midset._cli.outputs import OutputFile
from midset._collection.collection import Collection
from midset._collection.description import describe
from midset._files import docs, market, matrices, npy
from midset._files.chunks import Chunks, Single
from midset._files.detect import by_name, delimiter_by_name, has_foreign_suffix
from midset._files.parquet import writing as parquet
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
    "mtx": market.write_mtx,
    "npz": matrices.write_npz,
    "parquet": parquet.write_list_column,
}
FORMATS = [*(_OF_ONE_SET | _OF_MANY_SETS), "midset"]
TEXT_FORMATS = ["text", "json", "lines", "jsonl", "ranges", "range-lines", "edges", "mtx"]
_WITH_REPEATS = ["text", "json", "lines", "jsonl", "npy", "parquet", "midset"]
_WITH_KEYS = ["jsonl", "edges", "parquet"]
_WITH_COUNTS = ["jsonl", "edges", "parquet", "mtx", "npz"]


def note_misnomer(output: OutputFile, format: str) -> None:
    """Only among formats of text, or of Roaring, can one pass under another's name."""
    named = by_name(output.name) or format
    are_akin = {named, format} <= {*TEXT_FORMATS} or {named, format} == {"roaring", "roaring64"}
    if has_foreign_suffix(output.name) or not (named == format or are_akin):
        note(f"{output.label}: written as {format}, which is not what its extension says")


def write_as(
    output: OutputFile,
    stored: Single | Collection,
    format: str,
    console: Console,
    freqs: OutputFile | None = None,
) -> None:
    """`freqs` takes the counts of a .docs file."""
    if isinstance(stored, MidSequence) and format not in _WITH_REPEATS:
        raise ValueError(f"{format} holds sets, and this is a sequence; write text or npy")
    keeps_counts = format in _WITH_COUNTS or freqs is not None
    if isinstance(stored, Collection) and format != "midset":
        _check_collection(stored, format, keeps_counts)
    with ExitStack() as files:
        file = files.enter_context(output.opened())
        # Text that scrolls past on a terminal is its own sign of progress.
        total = len(stored) if isinstance(stored, Collection) else stored._count
        console.begin(total, hidden=file.isatty())
        if format == "midset":
            file.write(stored._open.data[:] if isinstance(stored, Collection) else bytes(stored))
        elif format in _OF_ONE_SET and not isinstance(stored, Collection):
            _OF_ONE_SET[format](file, Chunks(stored, console.advance))
        else:
            sets = SetStream(stored, console.advance, counts=keeps_counts)
            if freqs is not None:
                docs.write_docs(file, sets, files.enter_context(freqs.opened()))
                file.flush()  # A full disk shows before either file is replaced.
            elif format == "edges":
                writing.write_edges(file, sets, delimiter_by_name(output.name))
            else:
                _OF_MANY_SETS[format](file, sets)


def _check_collection(sets: Collection, format: str, keeps_counts: bool) -> None:
    if format not in _OF_MANY_SETS:
        raise ValueError(
            f"{format} holds one set, and this is a collection; pass --set or --key, "
            "or write lines, jsonl, edges, docs, mtx, npz or parquet"
        )
    if describe(sets).keys is not None and format not in _WITH_KEYS:
        note(f"{format} has no place for the keys", "--to edges, jsonl and parquet keep them")
    if sets.has_counts and not keeps_counts:
        remedy = "-o x.docs writes them to x.freqs" if format == "docs" else KEEPING_COUNTS
        note(f"{format} has no place for the counts", remedy)
