"""Making one set, or one collection, of all that a command's inputs hold."""

from argparse import Namespace
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace

from midset._cli import inputs
from midset._cli.console import CommandError, Console, about
from midset._cli.duplicates import Duplicates
from midset._cli.readers import ManySets, OneSet, Rows, reading
from midset._collection.intake.door import take_in
from midset._collection.pairs import grouping
from midset._collection.parts import Batch, Counted, Intake, Part, sets_in
from midset._files.chunks import Entries
from midset._files.detect import by_name
from midset._files.phrases import how_many
from midset._files.text.keys import of_one_type, with_strings
from midset._host.notes import note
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
        with (
            about("the inputs"),
            closing(_rows_of(names, options, console)) as chunks,
            _grouped(Rows(chunks, are_edges), options, folder) as sets,
        ):
            yield sets
    else:
        with closing(_parts_of(names, options, console, folder)) as parts:
            yield ManySets(Intake(parts, has_counts=bool(options.counts)))


def every_set(
    names: Sequence[str], options: Namespace, console: Console
) -> Iterator[Batch | MidSet]:
    """Short sets come by the batch."""
    for group in [names] if options.by is not None else ([name] for name in names):
        with gathering(group, options, console) as contents:
            if isinstance(contents, OneSet):
                values = contents.values
                yield values if isinstance(values, MidSet) else MidSet(values)
                continue
            done = 0
            for part in contents.intake.parts:
                console.follow("combining", done, contents.total)
                done += sets_in(part)
                some = part.members if isinstance(part, Counted) else part
                yield some if isinstance(some, Batch) else MidSet._from_source(some, None, 128)


def as_intake(contents: OneSet | ManySets) -> Intake:
    return take_in([contents.values]) if isinstance(contents, OneSet) else contents.intake


@contextmanager
def _grouped(rows: Rows, options: Namespace, folder: str | None) -> Iterator[ManySets]:
    duplicates, counting = Duplicates(), bool(options.counts)
    chunks = (chunk for chunk in rows.chunks)
    if options.string_keys:
        chunks = (with_strings(chunk) for chunk in chunks)
    elif options.by is not None:
        chunks = of_one_type(chunks, folder)
    group = grouping.numbered if rows.are_edges and options.by is None else grouping.keyed
    try:
        with closing(chunks):  # and their scratch file with them, after an error too
            columns = duplicates.before_grouping(chunks)
            intake = group(columns, folder, options.universe, options.threads, counting)
    except grouping.SparseIdsError as error:
        advice = "pass --by 1 to keep a set for each source only, with the source as its key"
        raise ValueError(f"{error}; {advice}") from None
    if options.universe is None and intake.columns is not None and intake.columns < rows.nodes:
        taken = f"made {how_many(intake.columns, 'set')}, though a comment tells of more nodes"
        note(taken, f"pass --universe {rows.nodes} to give each its set")
    if not counting:
        intake = replace(intake, parts=duplicates.after_grouping(intake.parts))
    yield ManySets(intake, is_graph=rows.are_edges)
    # A list may well give an undirected edge from both of its ends.
    if not (counting or options.undirected):
        duplicates.own_up()


def _rows_of(
    names: Sequence[str], options: Namespace, console: Console
) -> Generator[Entries, None, None]:
    for name in names:
        with reading(name, options, console) as contents:
            if not isinstance(contents, Rows):
                raise _keys_lost(name)
            yield from contents.chunks


def _parts_of(
    names: Sequence[str], options: Namespace, console: Console, folder: str | None
) -> Generator[Part, None, None]:
    for name in names:
        with gathering([name], options, console, folder) as contents:
            intake = as_intake(contents)
            if intake.keys is not None:
                raise _keys_lost(name)
            if intake.has_counts and not options.counts:
                note("left out its counts, as it is one of several inputs", "--counts keeps them")
            yield from take_in(intake, counts=bool(options.counts)).parts


def _keys_lost(name: str) -> CommandError:
    return CommandError(
        f"{inputs.label(name)}: its sets have keys, so they cannot follow another input's; "
        "compress each input by itself, and use midset merge"
    )
