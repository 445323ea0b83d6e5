"""Parquet, through pyarrow: a column of ids or of lists of ids, with or without one of keys."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import Any, BinaryIO

import numpy as np

from midset._collection.intake.rows import from_lists
from midset._collection.parts import Batch
from midset._files.chunks import Chunks, Entries, Gatherer, Ids
from midset._files.extras import needed
from midset._files.sets import SetStream
from midset._files.stream import Stream
from midset._files.text.records import Row
from midset._files.text.table import TextTable
from midset._host.progress import report
from midset._sets.csr import naming_rows
from midset._sets.values import as_column, as_unsigned

_KEY, _MEMBERS = "key", "members"
_ROWS_AT_ONCE = 1 << 16


def is_parquet(head: bytes) -> bool:
    return head.startswith(b"PAR1\x15")


class ParquetTable:
    """The column of ids that `column` names, and that of keys that `by` does."""

    def __init__(self, stream: Stream, by: str | None, column: str | None) -> None:
        arrow, parquet = _modules()
        with _as_value_errors():
            self._file = parquet.ParquetFile(arrow.BufferReader(arrow.py_buffer(stream.read_all())))
            schema = self._file.schema_arrow
        names = [name for name in schema.names if not name.startswith("__index_level_")]
        if names == [_KEY, _MEMBERS] and column is None:
            by, column = by or _KEY, _MEMBERS
        table = TextTable(",", len(names), Row(0, names), [])
        self.key = None if by is None else names[table.find(by)]
        others = [name for name in names if name != self.key]
        if column is None and len(others) != 1:
            raise ValueError(f"the columns are {table.columns()}; pass --column")
        self._name = others[0] if column is None else names[table.find(column)]
        for name in (self._name, self.key):
            if names.count(name) > 1:
                raise ValueError(f"more than one column is called {name!r}; rename them")

        kind, types = schema.field(self._name).type, arrow.types
        self.has_lists = types.is_nested(kind) and hasattr(kind, "value_type")
        while hasattr(kind, "value_type") and (types.is_dictionary(kind) or self.has_lists):
            kind = kind.value_type
        if not (types.is_integer(kind) or types.is_null(kind)):
            raise ValueError(f"the column {self._name!r} holds {kind}, and ids must be integers")

    def ids(self) -> Ids:
        gatherer = Gatherer()
        for first, _, column in self._chunks():
            with naming_rows(None, "row {}".format, first):
                gatherer.add(as_unsigned(as_column(column)))
        return gatherer.values

    def pairs(self) -> Iterator[Entries]:
        return (Entries(keys, column) for _, keys, column in self._chunks())

    def lists(self) -> Iterator[Batch]:
        for first, _, column in self._chunks():
            yield from _from_lists(column, first)

    def keyed_lists(self) -> Iterator[tuple[str, Any, Ids]]:
        for first, keys, column in self._chunks():
            batches = _from_lists(column, first)
            lists = (each.values[a:b] for each in batches for a, b in pairwise(each.offsets))
            for row, (key, members) in enumerate(zip(keys.to_pylist(), lists, strict=True), first):
                yield f"row {row}", key, members

    def _chunks(self) -> Iterator[tuple[int, Any, Any]]:
        first, names = 0, list({self._name, self.key or self._name})
        with _as_value_errors():
            for rows in self._file.iter_batches(_ROWS_AT_ONCE, columns=names):
                yield first, self.key and rows.column(self.key), rows.column(self._name)
                first += len(rows)
                report("reading", first, self._file.metadata.num_rows)


def _from_lists(column: Any, first: int) -> Iterator[Batch]:
    if column.null_count:
        raise ValueError(f"row {first + column.is_null().index(True).as_py()}: the list is null")
    return from_lists(column, None, first)


def write_id_column(file: BinaryIO, members: Chunks) -> None:
    arrow, parquet = _modules()
    schema = arrow.schema([("id", arrow.uint32() if members.end <= 2**32 else arrow.uint64())])
    with parquet.ParquetWriter(file, schema) as writer:
        for chunk in members:
            writer.write_table(arrow.table([chunk], schema=schema))


def write_list_column(file: BinaryIO, sets: SetStream) -> None:
    arrow, parquet = _modules()
    member = arrow.uint32() if sets.extent()[1] <= 2**32 else arrow.uint64()
    fields = [(_MEMBERS, arrow.list_(member))]
    if sets.key_type is str:
        fields.insert(0, (_KEY, arrow.string()))
    elif sets.key_type is int:
        is_wide = max(sets.keys(max(sets.count - 1, 0), sets.count) or [0]) >= 2**63
        fields.insert(0, (_KEY, arrow.uint64() if is_wide else arrow.int64()))
    schema = arrow.schema(fields)
    with parquet.ParquetWriter(file, schema) as writer:
        for first, batch in sets.batches():
            values = arrow.array(batch.values).cast(member)
            lists = arrow.ListArray.from_arrays(batch.offsets.astype(np.int32), values)
            keys = sets.keys(first, first + len(batch))
            columns = [lists] if keys is None else [arrow.array(keys, fields[0][1]), lists]
            writer.write_table(arrow.table(columns, schema=schema))


def _modules() -> tuple[Any, Any]:
    arrow = needed("pyarrow", "Parquet", extra="arrow")
    return arrow, needed("pyarrow.parquet", "Parquet", extra="arrow")


@contextmanager
def _as_value_errors() -> Iterator[None]:
    try:
        yield
    except (_modules()[0].ArrowException, OSError) as error:
        raise ValueError(f"not a Parquet file, or a damaged one ({error})") from None
