"""Handing an input to the reader of its format."""

from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from midset._cli import inputs
from midset._cli.console import Console
from midset._cli.duplicates import Duplicates
from midset._collection.collection import Collection
from midset._collection.intake.door import take_in
from midset._collection.parts import Intake
from midset._files import docs, matrices, npy, parquet
from midset._files.chunks import Entries
from midset._files.detect import detect
from midset._files.roaring import bitmaps
from midset._files.sets import by_key
from midset._files.stream import Stream
from midset._files.text import columns, edges, keyed_json, ranges, sets
from midset._files.text.dialect import Text
from midset._files.text.lines import START, first_text
from midset._files.text.notation import has_content
from midset._host.notes import note

_TEXT_FORMATS = ["text", "list", "json", "lines", "jsonl", "ranges", "range-lines", "edges"]
FORMATS = [*_TEXT_FORMATS, "npy", "docs", "roaring", "roaring64", "mtx", "npz", "parquet", "midset"]

_TABLES = ("text", "edges", "parquet")


class OneSet(NamedTuple):
    values: Any  # anything that MidSet takes
    universe: int | None = None


class ManySets(NamedTuple):
    intake: Intake
    universe: int | None = None
    is_graph: bool = False
    total: int = 0  # the number of sets, if it is known


class Rows(NamedTuple):
    """Pairs that are still to be grouped, with those of any other inputs."""

    chunks: Iterable[Entries]
    are_edges: bool = False


Input = OneSet | ManySets | Rows


@contextmanager
def reading(name: str, options: Namespace, console: Console) -> Iterator[Input]:
    """The contents of a file of any format. They must be used before the block ends."""
    with inputs.opened(name, console.advance) as stream:
        format = options.format or detect(name, stream)
        _check_options(format, options)
        duplicates = Duplicates()
        if format in _TEXT_FORMATS:
            if matrices.is_mtx(first_text(stream.head)):
                note(f"this is Matrix Market, but it is read as {format}, with its line of sizes")
            if parquet.is_parquet(stream.head):
                raise ValueError(f"this is Parquet, not {format}; pass --by and --column")
            text = inputs.as_text(stream, name, options)
            contents = _read_text(text, format, options, duplicates)
        else:
            contents = _read_binary(stream, format, options)
        if isinstance(contents, OneSet):
            contents = contents._replace(values=duplicates.from_set(contents.values))
        yield contents
        duplicates.own_up()
        if format in _TEXT_FORMATS and _is_blank(stream.head, options):
            note("the input has no numbers" if stream.head else "the input is empty")


def _is_blank(head: bytes, options: Namespace) -> bool:
    text = first_text(head) if options.column is None else first_text(head).replace("%", "x")
    return len(head) < START and not any(map(has_content, text.splitlines()))


def _check_options(format: str, options: Namespace) -> None:
    if options.by is not None and format not in _TABLES:
        raise ValueError(f"--by is for a table in text or Parquet, and this is read as {format}")
    if options.column is not None and format not in (*_TABLES, "midset"):
        raise ValueError(
            f"--column is for a table in text or Parquet, and this is read as {format}"
        )
    if options.by is not None and options.column is None and format == "text":
        raise ValueError("--by names the column of keys; pass --column with that of the ids")
    if options.string_keys and (options.by is None or format == "parquet"):
        raise ValueError("--string-keys is for the column that --by names in a table of text")
    if options.undirected and format != "edges":
        raise ValueError(f"--undirected is for --from edges, and this is read as {format}")


def _read_text(text: Text, format: str, options: Namespace, duplicates: Duplicates) -> Input:
    if format == "edges":
        return Rows(edges.read_edges(text, options.by, options.column, options.undirected), True)
    if options.by is not None:
        return Rows(columns.read_pairs(text, options.by, options.column))
    if options.column is not None:
        return OneSet(columns.read_ids(text, options.column))
    if format == "ranges":
        return OneSet(ranges.read_ranges(text))
    if format == "range-lines":
        return ManySets(take_in(ranges.read_range_lines(text)))
    if format not in ("lines", "jsonl"):
        return OneSet(sets.read_list(text, any_shape=format == "list"))
    has_keys, text = keyed_json.has_keys(text)
    if has_keys:
        return ManySets(take_in(by_key(keyed_json.read_objects(text))))
    return ManySets(Intake(duplicates.from_rows(*rows) for rows in sets.read_lines(text)))


def _read_binary(stream: Stream, format: str, options: Namespace) -> Input:
    if format == "docs":
        universe, lists = docs.read(stream)
        return ManySets(take_in(lists), universe)
    if format in ("mtx", "npz"):
        read = matrices.read_mtx if format == "mtx" else matrices.read_npz
        return ManySets(take_in(read(stream)))
    if format == "parquet":
        return _read_parquet(parquet.ParquetTable(stream, options.by, options.column))
    if format == "npy":
        return OneSet(npy.read_npy(stream))
    if format != "midset":
        return OneSet(
            bitmaps.read_bitmap(memoryview(stream.read_all()), 64 if format == "roaring64" else 32)
        )
    stored = inputs.load_stream(stream)
    if isinstance(stored, Collection):
        return ManySets(stored._intake(), stored.universe, total=len(stored))
    return OneSet(stored, stored.universe)


def _read_parquet(table: parquet.ParquetTable) -> Input:
    if not table.has_lists:
        return OneSet(table.ids()) if table.key is None else Rows(table.pairs())
    if table.key is None:
        return ManySets(Intake(table.lists()))
    return ManySets(take_in(by_key(table.keyed_lists())))
