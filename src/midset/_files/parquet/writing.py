"""Writing a set as a column of ids, and a collection as a column of lists."""

from typing import Any, BinaryIO

import numpy as np

from midset._collection.keys.checking import key_type
from midset._files.chunks import Chunks
from midset._files.parquet.library import COUNTS, KEY, MEMBERS, if_known, pyarrow
from midset._files.sets import SetStream


def write_id_column(file: BinaryIO, members: Chunks) -> None:
    arrow = pyarrow()
    schema = arrow.schema([("id", _unsigned(members.end - 1))])
    with _writer(file, schema) as writer:
        for chunk in members:
            writer.write_table(arrow.table([chunk], schema=schema))


def write_list_column(file: BinaryIO, sets: SetStream) -> None:
    arrow = pyarrow()
    types = {}
    if sets.key_type is str:
        types[KEY] = arrow.string()
    elif sets.key_type is int:
        last = max(sets.keys(max(sets.count - 1, 0), sets.count) or [0])
        types[KEY] = arrow.from_numpy_dtype(key_type(0, last))
    types[MEMBERS] = arrow.list_(_unsigned(sets.extent()[1] - 1))
    if sets.has_counts:
        types[COUNTS] = arrow.list_(_unsigned(sets.largest_count))
    schema = arrow.schema(types.items())
    with _writer(file, schema) as writer:
        for keys, batch in sets.batches():
            columns = [] if keys is None else [arrow.array(keys, types[KEY])]
            for name, cells in (MEMBERS, batch.values), (COUNTS, batch.counts):
                if cells is not None:
                    flat = arrow.array(cells).cast(types[name].value_type)
                    columns.append(
                        arrow.ListArray.from_arrays(batch.offsets.astype(np.int32), flat)
                    )
            writer.write_table(arrow.table(columns, schema=schema))


def _writer(file: BinaryIO, schema: Any) -> Any:
    kind = pyarrow().parquet.ParquetWriter
    return kind(file, schema, **if_known(kind, "write_page_checksum"))


def _unsigned(largest: int) -> Any:
    return pyarrow().uint32() if largest < 2**32 else pyarrow().uint64()
