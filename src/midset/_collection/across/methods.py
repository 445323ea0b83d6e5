"""The methods of `Collection` that work across its sets."""

from collections.abc import Iterable
from operator import index
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import NDArray

from midset._collection.across import calls
from midset._collection.across.choosing import positions_of
from midset._collection.matrices import MOST_COLUMNS
from midset._collection.reading import many
from midset._collection.reading.contents import Contents
from midset._host.workers import as_threads
from midset._sets.operands import possible_members
from midset._sets.set import MidSet
from midset._sets.values import DEFAULT_MAX_COUNT, Values, as_max_count


class AcrossSets:
    """`rows` is everywhere positions, a slice, a range or a mask. None is every set."""

    @property
    def _open(self) -> Contents:
        raise NotImplementedError

    @property
    def shape(self) -> tuple[int, int]:
        """That of `to_scipy()`: the number of sets, and a width that holds every member."""
        contents = self._open
        columns, universe = contents.columns, contents.universe
        if columns is None and universe is not None and universe <= MOST_COLUMNS:
            columns = universe
        return contents.sets, calls.width(contents) if columns is None else columns

    def sizes(self, rows: Values | slice | None = None) -> NDArray[np.int64]:
        """The number of members of each set, or of those at `rows`."""
        contents = self._open
        if rows is None:
            return many.sizes(contents)
        return calls.sizes_of(contents, positions_of(rows, contents.sets))

    def intersection_sizes(
        self, values: Iterable[Any], rows: Values | slice | None = None
    ) -> NDArray[np.int64]:
        """The number of members that each set, or each of those at `rows`, shares with `values`."""
        contents = self._open
        if not isinstance(values, MidSet):
            values = MidSet._from_source(possible_members(values), None, None)
        return calls.intersection_sizes(contents, values, positions_of(rows, contents.sets))

    def union(self, rows: Values | slice | None = None, *, at_least: SupportsIndex = 1) -> MidSet:
        """The ids that are in any of the sets at `rows`, or in `at_least` so many of them.

        `rows` is positions, a slice, a range or a mask, and by default every set. A position that
        is given twice counts twice.
        """
        contents = self._open
        return calls.union(contents, positions_of(rows, contents.sets), index(at_least))

    def intersection(self, rows: Values | slice | None = None) -> MidSet:
        """The ids that are in all of the sets at `rows`, of which there must be one or more."""
        contents = self._open
        return calls.intersection(contents, positions_of(rows, contents.sets))

    def overlaps(
        self,
        rows: Values | slice | None = None,
        others: Values | slice | None = None,
        *,
        max_count: SupportsIndex = DEFAULT_MAX_COUNT,
        threads: SupportsIndex = 1,
    ) -> NDArray[np.int64]:
        """A matrix of the members that each set at `rows` shares with each at `others`.

        `others` is by default `rows`. More than `max_count` cells raise `LimitError`.
        """
        contents, limit, threads = self._open, as_max_count(max_count), as_threads(threads)
        first = positions_of(rows, contents.sets)
        second = first if others is None else positions_of(others, contents.sets)
        return calls.overlaps(contents, first, second, limit, threads)

    def contains_pairs(self, rows: Values | slice, values: Values) -> NDArray[np.bool_]:
        """For each k, whether values[k] is a member of the set at rows[k]."""
        contents = self._open
        return calls.contains_pairs(contents, positions_of(rows, contents.sets), values)
