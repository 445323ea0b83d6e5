"""The query command. Every answer follows from rank and select, so sequences get them all too."""

from argparse import Namespace
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from midset._cli import inputs
from midset._cli.console import CommandError, Console, UsageError, about
from midset._cli.outputs import OutputFile, Spared
from midset._collection.collection import Collection
from midset._collection.description import describe
from midset._files.chunks import Chunks, Ids, Single, Wanted
from midset._files.phrases import how_many
from midset._files.text.columns import read_entries
from midset._files.text.numbers import read_numbers
from midset._files.text.writing import write_list
from midset._host.notes import note

Asked = Ids | list[int]


def run_query(options: Namespace, console: Console) -> None:
    piped = options.numbers in ([], ["-"])
    if "-" in options.numbers and not piped:
        raise UsageError("the numbers come from the command line or from -, not from both")
    if piped and options.file == "-":
        raise UsageError("standard input cannot hold both the file and the numbers")
    if options.question == "range" and not piped and len(options.numbers) != 2:
        raise UsageError("range takes two numbers, START and STOP")
    output = OutputFile("-")
    Spared([options.file, "-"] if piped else [options.file]).refuse(output)
    with about(inputs.label(options.file)), output.opened() as file:
        stored = inputs.as_sets(inputs.load_file(options.file, options))
        if isinstance(stored, Collection):
            option = "--set" if describe(stored).keys is None else "--set or --key"
            raise ValueError(f"a collection of {how_many(len(stored), 'set')}; pass {option}")
        batches = _piped_numbers(options) if piped else iter([options.numbers])
        if options.question == "range":
            bounds = [int(number) for numbers in batches for number in numbers]
            if len(bounds) != 2:
                raise CommandError("range takes two numbers, START and STOP")
            write_list(file, Chunks(stored).between(*stored.rank_many(bounds).tolist()))
            return
        for numbers in filter(len, batches):
            answers = QUESTIONS[options.question](stored, numbers)
            file.write("\n".join(map(str, answers)).lower().encode() + b"\n")


def _piped_numbers(options: Namespace) -> Iterator[Asked]:
    with inputs.opened("-", options) as stream:
        text = inputs.as_text(stream, "-", options)
        if not stream.head:
            note("the input is empty")
        if options.column is None:
            yield from read_numbers(text)
        else:
            rows = read_entries(text, Wanted(ids=options.column), every_row=True)
            yield from (entries.ids for entries in rows)


def _select(stored: Single, indices: Asked) -> Any:
    for index in min(indices), max(indices):
        if not -stored._count <= int(index) < stored._count:
            raise ValueError(f"there is no index {index} among {how_many(stored._count, 'member')}")
    return stored.select_many(indices).tolist()


def _at(stored: Single, ranks: Any) -> Any:
    """The member of each rank, or None."""
    members, inside = np.full(len(ranks), None), (ranks >= 0) & (ranks < stored._count)
    members[inside] = stored.select_many(ranks[inside]).tolist()
    return members


def _predecessor(stored: Single, values: Asked) -> Any:
    return _at(stored, stored.rank_many(values) + stored.contains_many(values) - 1)


QUESTIONS: dict[str, Callable[[Single, Asked], Any]] = {
    "contains": lambda stored, values: stored.contains_many(values).tolist(),
    "rank": lambda stored, values: stored.rank_many(values).tolist(),
    "select": _select,
    "successor": lambda stored, values: _at(stored, stored.rank_many(values)),
    "predecessor": _predecessor,
}
