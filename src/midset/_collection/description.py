"""What a file says of itself, beyond its sets: for the command, and for the writers of formats."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from midset._collection.collection import Collection
from midset._collection.keys.table import KeyTable
from midset._collection.reading import many


class Description(NamedTuple):
    version: int
    keys: KeyTable | None
    columns: int | None  # of the matrix or the graph that it was made from
    order: str  # none, declined, ids, sets, "ids and sets" or graph
    total_count: int | None
    largest_count: int | None
    layouts: Callable[[], set[str]]  # which has to walk through the file


def describe(sets: Collection) -> Description:
    contents = sets._open
    order: str = contents.ordering
    if order != "graph" and contents.numbers is not None:
        order = "ids and sets" if order == "ids" else "sets"
    head = contents.counts.head if sets.has_counts else None
    total, largest = (None, None) if head is None else (head.total, head.largest)
    layouts = partial(many.layouts, contents)
    return Description(
        contents.version, contents.keys, contents.columns, order, total, largest, layouts
    )
