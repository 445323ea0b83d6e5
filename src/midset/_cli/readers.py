"""Handing an input to the reader of its format."""

from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, NamedTuple

import numpy as np

from midset._cli import inputs
from midset._cli.console import Console, about, noting
from midset._cli.duplicates import Duplicates
from midset._collection.collection import Collection
from midset._collection.intake.door import take_in
from midset._collection.parts import Batch, Intake, ordered
from midset._files import docs, npy
from midset._files.chunks import Entries, Gatherer, Wanted
from midset._files.detect import check_text, detect, freqs_beside, stated_nodes
from midset._files.listed import intake_of
from midset._files.market import read_mtx
from midset._files.matrices import note_zeros, read_npz
from midset._files.parquet.parts import Shard, shards_of
from midset._files.parquet.reading import ParquetTable
from midset._files.roaring import bitmaps
from midset._files.strangers import refuse_text
from midset._files.stream import Stream
from midset._files.text import columns, edges, keyed_json, ranges, sets
from midset._files.text.dialect import Text
from midset._files.text.lines import START, first_text
from midset._files.text.notation import has_content
from midset._host.notes import note
from midset._sets.sequence import MidSequence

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
    nodes: int = 0  # as a comment gives their number


InputContents = OneSet | ManySets | Rows


@contextmanager
def reading(name: str, options: Namespace, console: Console) -> Iterator[InputContents]:
    """The contents of a file of any format. They must be used before the block ends.

    `options.counts` says whether there are to be counts, and None leaves that to the file.
    """
    duplicates = Duplicates()
    with ExitStack() as held:
        if inputs.is_folder_of_parquet(name, options):
            held.enter_context(about(inputs.label(name)))
            held.enter_context(noting(inputs.label(name)))
            _check_options(format := "parquet", options)
            contents = _read_parquet(shards_of(*inputs.files_in(name, options)), options)
        else:
            stream = held.enter_context(inputs.opened(name, options, console.advance))
            format = options.format or detect(name, stream)
            _check_options(format, options)
            if format in (*_TEXT_FORMATS, "mtx"):
                check_text(format, stream)
            if format in _TEXT_FORMATS:
                if not options.skip and options.column is None:
                    refuse_text(stream.head)
                text = inputs.as_text(stream, name, options)
                contents = _read_text(text, format, options, duplicates)
                if isinstance(contents, Rows):
                    contents = contents._replace(nodes=stated_nodes(stream.head))
            elif format == "docs" and options.counts:
                contents = _read_with_freqs(stream, name, options, held)
            else:
                contents = _read_binary(stream, format, options)
        yield _as_asked(contents, options.counts, duplicates)
        duplicates.own_up()
        if format in _TEXT_FORMATS and _is_blank(stream.head, options):
            note("the input has no numbers" if stream.head else "the input is empty")


def _as_asked(
    contents: InputContents, counts: bool | None, duplicates: Duplicates
) -> InputContents:
    """Only a collection has counts, so one set with them makes a collection of one."""
    if isinstance(contents, ManySets):
        return contents._replace(intake=take_in(contents.intake, counts=counts))
    if isinstance(contents, Rows):
        return contents
    values = contents.values
    if not counts:
        return contents._replace(values=duplicates.from_set(values))
    values = values.to_numpy() if isinstance(values, MidSequence) else values
    return ManySets(take_in([values], counts=True), contents.universe)


def _is_blank(head: bytes, options: Namespace) -> bool:
    text = first_text(head) if options.column is None else first_text(head).replace("%", "x")
    return len(head) < START and not any(map(has_content, text.splitlines()))


def _check_options(format: str, options: Namespace) -> None:
    for option, column in ("--by", options.by), ("--counts-column", options.counts_column):
        if column is not None and format not in _TABLES:
            raise ValueError(
                f"{option} is for a table in text or Parquet, and this is read as {format}"
            )
        if column is not None and options.column is None and format == "text":
            what = "keys" if option == "--by" else "counts"
            raise ValueError(
                f"{option} names the column of {what}; pass --column with that of the ids"
            )
    if options.column is not None and format not in (*_TABLES, "midset"):
        raise ValueError(
            f"--column is for a table in text or Parquet, and this is read as {format}"
        )
    if options.string_keys and (options.by is None or format == "parquet"):
        raise ValueError("--string-keys is for the column that --by names in a table of text")
    if options.undirected and format != "edges":
        raise ValueError(f"--undirected is for --from edges, and this is read as {format}")


def _wanted(options: Namespace) -> Wanted:
    return Wanted(options.by, options.column, options.counts_column)


def _read_text(
    text: Text, format: str, options: Namespace, duplicates: Duplicates
) -> InputContents:
    if format == "edges":
        rows = edges.read_edges(text, _wanted(options), options.undirected, bool(options.counts))
        return Rows(rows, are_edges=True)
    if options.column is not None:
        return _from_table(columns.read_entries(text, _wanted(options)), _wanted(options))
    if format == "ranges":
        return OneSet(ranges.read_ranges(text))
    if format == "range-lines":
        return ManySets(take_in(ranges.read_range_lines(text)))
    if format not in ("lines", "jsonl"):
        return OneSet(sets.read_list(text, any_shape=format == "list"))
    has_objects, text = keyed_json.has_objects(text)
    if has_objects:
        return ManySets(intake_of(keyed_json.read_objects(text), bool(options.counts)))
    lines = sets.read_lines(text, is_json=format == "jsonl")
    if options.counts:
        batches = (ordered(Batch(*rows), counting=True) for rows in lines)
        return ManySets(Intake(batches, has_counts=True))
    return ManySets(Intake(duplicates.from_rows(*rows) for rows in lines))


def _read_binary(stream: Stream, format: str, options: Namespace) -> InputContents:
    if format == "docs":
        universe, lists = docs.read(stream)
        return ManySets(take_in(lists, counts=False), universe)
    if format in ("mtx", "npz"):
        matrix = read_mtx(stream, bool(options.counts)) if format == "mtx" else read_npz(stream)
        note_zeros(matrix)
        return ManySets(take_in(matrix, counts=options.counts))
    if format == "parquet":
        return _read_parquet([Shard("", stream.read_all, {})], options)
    if format == "npy":
        return OneSet(npy.read_npy(stream))
    if format != "midset":
        bits = 64 if format == "roaring64" else 32
        return OneSet(bitmaps.read_bitmap(memoryview(stream.read_all()), bits))
    stored = inputs.as_sets(inputs.load_stream(stream))
    if isinstance(stored, Collection):
        if stored.has_counts and "operation" in options:
            note("took its sets without their counts", "midset merge adds counts up")
        intake = stored._intake(counts=options.counts is not False)
        return ManySets(intake, stored.universe, total=len(stored))
    return OneSet(stored, stored.universe)


def _read_with_freqs(
    stream: Stream, name: str, options: Namespace, held: ExitStack
) -> InputContents:
    if name == "-":
        raise ValueError("--counts takes the .freqs file beside a .docs file, so name that file")
    freqs = Stream(held.enter_context(inputs.open_binary(freqs_beside(name), options)))
    universe, lists = docs.read(stream)
    return ManySets(intake_of(docs.with_frequencies(lists, freqs), counting=True), universe)


def _read_parquet(shards: list[Shard], options: Namespace) -> InputContents:
    table = ParquetTable(shards, _wanted(options))
    if table.has_lists:
        return ManySets(table.intake(bool(options.counts)))
    return _from_table(table.entries(), table.names)


def _from_table(chunks: Iterable[Entries], wanted: Wanted) -> InputContents:
    if wanted.keys is not None:
        return Rows(chunks)
    ids, counts = Gatherer(), Gatherer()
    for chunk in chunks:
        ids.add(chunk.ids)
        if chunk.counts is not None:
            counts.add(chunk.counts)
    if wanted.counts is None:
        return OneSet(ids.values)
    offsets = np.array([0, len(ids.values)], np.int64)
    return ManySets(take_in(ids.values, offsets=offsets, counts=counts.values))
