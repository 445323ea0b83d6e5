"""The query command. Every answer follows from rank and select, so sequences get them all too."""

from argparse import Namespace
from collections.abc import Callable

from midset import Collection, MidSet
from midset._cli import inputs, outputs
from midset._cli.console import Console, UsageError, about
from midset._files.chunks import Chunks, Stored
from midset._files.phrases import counted
from midset._files.text.writing import write_set


def query(options: Namespace, console: Console) -> None:
    if options.question == "range" and len(options.numbers) != 2:
        raise UsageError("range takes two numbers, START and STOP")
    stored = inputs.load_file(options.file, options.set)
    with about(inputs.label(options.file)):
        if isinstance(stored, Collection):
            raise ValueError(f"a collection of {counted(len(stored), 'set')}; pass --set")
        if options.question == "range":
            start, stop = (_rank(stored, value) for value in options.numbers)
            with outputs.opened("-") as file:
                write_set(file, Chunks(stored).between(start, stop))
        else:
            answers = [QUESTIONS[options.question](stored, number) for number in options.numbers]
            print(*(str(answer).lower() for answer in answers), sep="\n")


def _rank(stored: Stored, value: int) -> int:
    return stored.rank(value) if isinstance(stored, MidSet) else stored.bisect_left(value)


def _select(stored: Stored, index: int) -> int:
    if not -len(stored) <= index < len(stored):
        raise ValueError(f"there is no index {index} among {counted(len(stored), 'member')}")
    return stored[index]


def _successor(stored: Stored, value: int) -> int | None:
    rank = _rank(stored, value)
    return stored[rank] if rank < len(stored) else None


def _predecessor(stored: Stored, value: int) -> int | None:
    rank = _rank(stored, value + 1)
    return stored[rank - 1] if rank else None


QUESTIONS: dict[str, Callable[[Stored, int], object]] = {
    "contains": lambda stored, value: _successor(stored, value) == value,
    "rank": _rank,
    "select": _select,
    "successor": _successor,
    "predecessor": _predecessor,
}
