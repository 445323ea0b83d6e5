"""Making one set, or one collection, of all that a command's inputs hold."""

from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, pairwise

from midset._cli import inputs
from midset._cli.console import CommandError, Console, about
from midset._cli.duplicates import Duplicates
from midset._cli.readers import ManySets, OneSet, Rows, reading
from midset._collection.intake.door import take_in
from midset._collection.pairs import grouping
from midset._collection.parts import Batch, Intake, Part
from midset._files.chunks import Entries
from midset._files.detect import by_name
from midset._files.text.keys import as_strings, of_one_type
from midset._sets.set import MidSet


@contextmanager
def gathering(
    names: Sequence[str], options: Namespace, console: Console, folder: str | None = None
) -> Iterator[OneSet | ManySets]:
    """The rows of several tables are grouped together. Other inputs' sets follow one another.

    Temporary files go in `folder`. The sets must be used before the block ends.
    """
    if len(names) == 1:
        with reading(names[0], options, console) as contents:
            if isinstance(contents, Rows):
                with _grouped(contents, options, folder) as sets:
                    yield sets
            else:
                yield contents
        return
    are_edges = all((options.format or by_name(name)) == "edges" for name in names)
    if are_edges or options.by is not None:
        chunks = chain.from_iterable(_rows_of(name, options, console) for name in names)
        with (
            about("the inputs"),
            _grouped(Rows(chunks, are_edges), options, folder) as sets,
        ):
            yield sets
    else:
        parts = (_parts_of(name, options, console, folder) for name in names)
        yield ManySets(Intake(chain.from_iterable(parts)))


def every_set(names: Sequence[str], options: Namespace, console: Console) -> Iterator[MidSet]:
    for group in [names] if options.by is not None else ([name] for name in names):
        with gathering(group, options, console) as contents:
            if isinstance(contents, OneSet):
                values = contents.values
                yield values if isinstance(values, MidSet) else MidSet(values)
                continue
            for done, each in enumerate(_sets_of(contents.intake)):
                console.follow("combining", done, contents.total)
                yield each


def _sets_of(intake: Intake) -> Iterator[MidSet]:
    for part in intake.parts:
        if isinstance(part, Batch):
            yield from (MidSet(part.values[a:b]) for a, b in pairwise(part.offsets))
        else:
            yield MidSet._from_source(part, None, 128)


def as_intake(contents: OneSet | ManySets) -> Intake:
    return take_in([contents.values]) if isinstance(contents, OneSet) else contents.intake


@contextmanager
def _grouped(rows: Rows, options: Namespace, folder: str | None) -> Iterator[ManySets]:
    duplicates = Duplicates()
    if options.by is None:
        group, chunks = grouping.numbered, rows.chunks
    elif options.string_keys:
        group, chunks = grouping.keyed, as_strings(rows.chunks)
    else:
        group, chunks = grouping.keyed, of_one_type(rows.chunks, folder)
    try:
        intake = group(duplicates.before_grouping(chunks), folder, threads=options.threads)
    except grouping.SparseIdsError as error:
        advice = "pass --by 1 to keep a set for each source only, with the source as its key"
        raise ValueError(f"{error}; {advice}") from None
    intake = replace(intake, parts=duplicates.after_grouping(intake.parts))
    yield ManySets(intake, is_graph=rows.are_edges)
    if not options.undirected:  # A list may well give an undirected edge from both of its ends.
        duplicates.own_up()


def _rows_of(name: str, options: Namespace, console: Console) -> Iterator[Entries]:
    with reading(name, options, console) as contents:
        if not isinstance(contents, Rows):
            raise _keys_lost(name)
        yield from contents.chunks


def _parts_of(
    name: str, options: Namespace, console: Console, folder: str | None
) -> Iterator[Part]:
    with gathering([name], options, console, folder) as contents:
        intake = as_intake(contents)
        if intake.keys is not None:
            raise _keys_lost(name)
        yield from intake.parts


def _keys_lost(name: str) -> CommandError:
    return CommandError(
        f"{inputs.label(name)}: its sets have keys, so they cannot follow another input's; "
        "compress each input by itself, and use midset merge"
    )
