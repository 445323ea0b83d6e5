"""One file of a table, with the columns that are implied: by pandas' metadata, or by its path."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple
from urllib.parse import unquote

from midset._files.parquet.library import explaining_errors, if_known, pyarrow
from midset._files.text.keys import is_word

_ROWS_AT_ONCE = 1 << 16
_NULL_FOLDER = "__HIVE_DEFAULT_PARTITION__"


class Shard(NamedTuple):
    """A file that is yet to be read."""

    name: str  # within its folder, or empty
    read: Callable[[], bytes | memoryview]
    constants: dict[str, str | int | None]  # the columns that a path such as year=2024/ gives it


def shards_of(names: Iterable[str], read: Callable[[str], bytes | memoryview]) -> list[Shard]:
    """The files of a folder, with part 2 before part 10, and without the likes of _SUCCESS."""
    kept = [name for name in names if not re.search(r"(?:^|/)(?:\.|_(?![^/]*=))", name)]
    kept.sort(key=lambda name: re.sub(r"\d+", lambda digits: digits[0].zfill(20), name))
    if not kept:
        raise ValueError("this is a folder, with no parts of a Parquet table in it")
    pairs = [re.findall(r"([^/=]+)=([^/]*)/", name) for name in kept]
    values = {pair for each in pairs for pair in each if pair[1] != _NULL_FOLDER}
    wordy = {column for column, value in values if is_word(value) or not value[-1].isdecimal()}

    def typed(column: str, value: str) -> str | int | None:
        return None if value == _NULL_FOLDER else unquote(value) if column in wordy else int(value)

    return [
        Shard(name, partial(read, name), {column: typed(column, value) for column, value in each})
        for name, each in zip(kept, pairs, strict=True)
    ]


class OpenShard:
    def __init__(self, shard: Shard) -> None:
        arrow, data = pyarrow(), shard.read()
        with explaining_errors():
            kind, source = arrow.parquet.ParquetFile, arrow.BufferReader(arrow.py_buffer(data))
            self._file = kind(source, **if_known(kind, "page_checksum_verification"))
            self.schema = self._file.schema_arrow
        self.rows: int = self._file.metadata.num_rows
        self.indexes: list[str] = []  # the columns of pandas' index
        self._implied: dict[str, Any] = dict(shard.constants)  # a value, or a range of them
        with suppress(ValueError, TypeError, KeyError):  # Its description may be anything.
            for index in self.schema.pandas_metadata["index_columns"]:
                if isinstance(index, str):
                    self.indexes.append(index)
                elif index["name"] is not None:
                    labels = range(index["start"], index["stop"], index["step"])
                    if len(labels) == self.rows:
                        self.indexes.append(str(index["name"]))
                        self._implied[str(index["name"])] = labels
        self.implied = [name for name in self._implied if name not in self.schema.names]

    def batches(self, names: Sequence[str]) -> Iterator[list[Any]]:
        """Those columns, a few rows at a time."""
        if lacking := [name for name in names if name not in self.schema.names + self.implied]:
            raise ValueError(f"there is no column {lacking[0]!r}, as there is in the first part")
        stored, first = list({*names} - {*self.implied}), 0
        with explaining_errors():
            for rows in self._file.iter_batches(_ROWS_AT_ONCE, columns=stored):
                stop = first + len(rows)
                yield [
                    rows.column(name) if name in stored else self._made(name, first, stop)
                    for name in names
                ]
                first = stop

    def _made(self, name: str, start: int, stop: int) -> Any:
        value = self._implied[name]
        return list(value[start:stop]) if isinstance(value, range) else [value] * (stop - start)
