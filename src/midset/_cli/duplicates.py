"""Dropping duplicates before the library does, so that they can be counted."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from midset._collection.parts import Batch, Counted, Part
from midset._files.chunks import Entries, is_increasing
from midset._files.phrases import NEGATIVE_ADVICE, how_many
from midset._host.notes import note
from midset._sets.csr import sorted_rows
from midset._sets.sequence import MidSequence
from midset._sets.values import as_unsigned, distinct


class Duplicates:
    def __init__(self) -> None:
        self._count = 0

    def from_set(self, values: Any) -> Any:
        if isinstance(values, MidSequence):
            values = values.to_numpy()
        if not isinstance(values, np.ndarray) or values.dtype == bool or not len(values):
            return values
        if values.dtype.kind == "i" and (least := values.min()) < 0:
            raise ValueError(
                f"{least}, at position {values.argmin()}, is negative {NEGATIVE_ADVICE}"
            )
        if is_increasing(values):
            return values
        members = distinct(as_unsigned(values))
        self._count += len(values) - len(members)
        return members

    def from_rows(self, offsets: NDArray[np.int64], values: NDArray[Any]) -> Batch:
        batch = Batch(*sorted_rows(offsets, values))
        self._count += len(values) - len(batch.values)
        return batch

    def before_grouping(self, chunks: Iterable[Entries]) -> Iterator[tuple[Any, ...]]:
        for keys, ids, counts, _ in chunks:
            self._count += len(ids)
            yield (keys, ids) if counts is None else (keys, ids, counts)

    def after_grouping(self, parts: Iterable[Part]) -> Iterator[Part]:
        for part in parts:
            some = part.members if isinstance(part, Counted) else part
            self._count -= len(some.values) if isinstance(some, Batch) else some.count
            yield part

    def own_up(self) -> None:
        if self._count:
            note(f"dropped {how_many(self._count, 'duplicate')}")
