"""An order, of ids or of sets. It is stored as a collection, whose sets are its rising stretches.

Both engines read that collection in their own way, and judge it here.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from midset._coder.collection.catalogue import Catalogue, Section
from midset._format.errors import insist


def stretches_of(order: Sequence[int]) -> list[list[int]]:
    cuts = [0, *(i for i in range(1, len(order)) if order[i] < order[i - 1]), len(order)]
    return [list(order[start:stop]) for start, stop in pairwise(cuts)]


def check_stretches(outer: Catalogue, section: Section, version: int, inner: Catalogue) -> None:
    """Judge the collection that holds an order by its catalogue, before any of it is read."""
    count = outer.census.ordered if section == Section.ORDER else outer.census.sets
    is_plain = version == 2 and not inner.census.ordered
    insist(is_plain and inner.census.members == count, "the order does not match the catalogue")


def check_listed(outer: Catalogue, section: Section, order: NDArray[np.uint64]) -> None:
    """An order of ids has each once, up to the largest. One that moves sets has every position."""
    ascending = np.sort(order)
    moves_sets = section == Section.SET_ORDER or outer.ordering == "graph"
    last = len(order) - 1 if moves_sets else outer.largest
    has_all = int(ascending[-1]) == last and (section != Section.ORDER or outer.largest <= last)
    is_distinct = (ascending[1:] > ascending[:-1]).all()
    insist(has_all and is_distinct, "the order repeats an id, or leaves one out")
