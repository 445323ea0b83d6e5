"""Choosing the columns of a table in one file or in many, and reading them."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from midset._collection.intake.keying import with_keys
from midset._collection.intake.rows import from_lists
from midset._collection.keys.checking import as_keys
from midset._collection.parts import Batch, Intake
from midset._files.chunks import Entries, Wanted
from midset._files.parquet.library import COUNTS, KEY, MEMBERS
from midset._files.parquet.parts import OpenShard, Shard
from midset._files.parquet.types import cell_type, in_plain_type, is_whole
from midset._files.text.records import Row
from midset._files.text.table import TextTable
from midset._host.notes import note
from midset._host.progress import report
from midset._sets.counts import as_counts
from midset._sets.csr import naming_rows
from midset._sets.values import as_column, as_unsigned

_UNNAMED_INDEX = "__index_level_"


class ParquetTable:
    """The first of the shards decides what the `wanted` columns are called, and what they hold."""

    def __init__(self, shards: Sequence[Shard], wanted: Wanted) -> None:
        self._shards, self._first = shards, self._opened(shards[0])
        self.names = _resolved(self._first, wanted)
        self.has_lists = self._check_types(self._first)
        for index in self._first.indexes if self.has_lists and self.names.keys is None else ():
            is_stored = index in self._first.schema.names
            is_numbers = is_stored and is_whole(self._first.schema.field(index).type)
            if not (index.startswith(_UNNAMED_INDEX) and is_numbers):
                taken = f"stored the sets by position, without the index {index!r}"
                note(taken, f"pass --by {index} to keep it as their keys")

    def entries(self) -> Iterator[Entries]:
        """The rows of a column of ids."""
        for first, (keys, ids, counts) in self._chunks(self.names):
            with naming_rows(None, "row {}".format, first):
                ids = as_unsigned(as_column(ids))
            if counts is not None:
                counts = as_counts(counts, lambda row: f"row {first + row}")  # noqa: B023
            yield Entries(keys, ids, counts)

    def intake(self, counting: bool) -> Intake:
        """The sets of a column of lists. If `counting`, repeats stand in for lacking counts."""
        intake = Intake(self._batches(counting), has_counts=counting or bool(self.names.counts))
        if counting and self.names.counts is None and COUNTS in self._first.schema.names:
            note("counted the repeats in each list", f"--counts-column {COUNTS} takes that column")
        if self.names.keys is None:
            return intake
        keys: list[Any] = []
        for first, (column, _, _) in self._chunks(Wanted(self.names.keys)):
            keys += (
                some.tolist() if isinstance(some := as_keys(column, first), np.ndarray) else some
            )
        return with_keys(intake, keys, may_repeat=True)

    def _batches(self, counting: bool) -> Iterator[Batch]:
        for first, (_, lists, counts) in self._chunks(self.names._replace(keys=None)):
            if lists.null_count:
                row = first + lists.is_null().index(True).as_py()
                raise ValueError(f"row {row}: the list is null")
            yield from from_lists(lists, None, first, counting if counts is None else counts)

    def _chunks(self, wanted: Wanted) -> Iterator[tuple[int, list[Any]]]:
        """The number of a row, counting through all the shards, and the columns from there on."""
        first, names = 0, [name for name in wanted if name is not None]
        for done, shard in enumerate(self._shards):
            part, start = self._opened(shard) if done else self._first, first
            for columns in part.batches(names):
                if first == start and self._check_types(part) != self.has_lists:
                    raise ValueError(f"{shard.name} differs from the first part in having lists")
                named = {n: in_plain_type(c, n, first) for n, c in zip(names, columns, strict=True)}
                yield first, [None if name is None else named[name] for name in wanted]
                first += len(columns[0])
                if len(self._shards) == 1:
                    report("reading", first, part.rows)
            report("reading", done + 1, len(self._shards))

    def _opened(self, shard: Shard) -> OpenShard:
        try:
            return OpenShard(shard)
        except ValueError as error:
            raise ValueError(f"{shard.name}: {error}" if shard.name else error) from None

    def _check_types(self, part: OpenShard) -> bool:
        """Returns whether the ids are in lists."""
        found = {f.name: cell_type(f) for f in part.schema if f.name in self.names}
        _, ids, counts = self.names
        kind, depth = found.get(ids, (None, 0))
        if depth > 1 or not (kind is None or is_whole(kind)):
            kind = part.schema.field(ids).type
            raise ValueError(f"the column {ids!r} holds {kind}, and ids must be integers")
        if counts is not None and found.get(counts, (None, 0))[1] != depth:
            raise ValueError(
                f"of the columns {ids!r} and {counts!r}, both or neither must be lists"
            )
        return depth > 0


def _resolved(part: OpenShard, wanted: Wanted) -> Wanted:
    """The columns by their own names. Those that midset writes need not be asked for."""
    names = [name for name in part.schema.names if not name.startswith(_UNNAMED_INDEX)]
    every = names + part.implied + [name for name in part.schema.names if name not in names]
    table = TextTable("", len(every), Row(0, every), [])
    keys, ids, counts = (None if each is None else every[table.find(each)] for each in wanted)
    if ids is None and MEMBERS in names and {*names} <= {KEY, MEMBERS, COUNTS}:
        keys = keys or (KEY if KEY in names else None)
        if counts is None and COUNTS in names and cell_type(part.schema.field(COUNTS))[1]:
            counts = COUNTS
    others = [name for name in names if name not in (keys, counts)]
    if ids is None and len(others) != 1:
        raise ValueError(f"the columns are {table.columns()}; pass --column")
    chosen = Wanted(keys, others[0] if ids is None else ids, counts)
    for name in chosen:
        if every.count(name or "") > 1:
            raise ValueError(f"more than one column is called {name!r}; rename them")
    return chosen
