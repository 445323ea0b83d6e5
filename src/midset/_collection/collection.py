"""Collection: a file of sets that reads like a list."""

import mmap
import os
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from operator import index as as_index
from typing import TYPE_CHECKING, Any, BinaryIO, SupportsIndex, overload

import numpy as np
from numpy.typing import NDArray

from midset._collection.atomic import replacing
from midset._collection.contents import Contents
from midset._collection.writing import write_collection
from midset._format.errors import check_count
from midset._sets.compression import Engine
from midset._sets.options import is_compiled, shift_of
from midset._sets.set import MidSet
from midset._sets.values import (
    DEFAULT_MAX_COUNT,
    Unsigned,
    Values,
    as_array,
    as_max_count,
    as_universe,
    as_unsigned,
)

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer


class Collection(Sequence[MidSet]):
    """Many sets in one file, with models that they share. Get one from `open` or `from_bytes`."""

    _contents: Contents | None

    def __init__(self) -> None:
        raise TypeError("use Collection.open or Collection.from_bytes")

    @staticmethod
    def write(
        path: str | os.PathLike[str] | BinaryIO,
        sets: Iterable[Values] | Values,
        universe: SupportsIndex | None = None,
        block: SupportsIndex = 128,
        *,
        offsets: Values | None = None,
    ) -> None:
        """Write `sets`, each in any form that `compress` takes, to a path or a binary file.

        With `offsets`, `sets` is the flat array of CSR form, and set i is its part from
        offsets[i] up to offsets[i + 1]. A file at `path` is replaced only once all is written.
        """
        each: Any = sets if offsets is None else _rows(sets, offsets)
        universe, shift = as_universe(universe), shift_of(block)
        if not isinstance(path, str | os.PathLike):
            return write_collection(path, each, universe, shift, None)
        with replacing(path) as file:
            write_collection(file, each, universe, shift, os.path.dirname(os.path.abspath(path)))

    @classmethod
    def open(cls, path: str | os.PathLike[str]) -> "Collection":
        """Map a file. No set is read until it is asked for."""
        with open(path, "rb") as file:
            if not os.fstat(file.fileno()).st_size:  # empty, or a pipe: neither can be mapped
                return cls.from_bytes(file.read())
            return cls.from_bytes(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))

    @classmethod
    def from_bytes(cls, buffer: "ReadableBuffer") -> "Collection":
        """Open a collection where it lies. The buffer must not change while it is in use."""
        self = object.__new__(cls)
        self._contents = Contents(memoryview(buffer).cast("B"))
        return self

    def close(self) -> None:
        """Let go of the file. Sets that were taken from it go on working."""
        self._contents = None

    def __enter__(self) -> "Collection":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def _open(self) -> Contents:
        if self._contents is None:
            raise ValueError("the collection is closed")
        return self._contents

    @property
    def universe(self) -> int | None:
        """The exclusive upper bound that was given, if any."""
        frame = self._open.catalogue.frame
        return frame.ceiling + 1 if frame.has_universe else None

    @property
    def nbytes(self) -> int:
        """The size of the file."""
        return self._open.size

    def __len__(self) -> int:
        return len(self._open.index) - 1

    @overload
    def __getitem__(self, index: SupportsIndex) -> MidSet: ...
    @overload
    def __getitem__(self, index: slice) -> list[MidSet]: ...
    def __getitem__(self, index: SupportsIndex | slice) -> MidSet | list[MidSet]:
        contents, count = self._open, len(self)
        if isinstance(index, slice):
            return [self[i] for i in range(count)[index]]
        if not -count <= as_index(index) < count:
            raise IndexError(f"index {index} is out of range for {count} sets")
        i = as_index(index) % count
        return contents.set_at(contents.index[i], contents.index[i + 1])

    def __iter__(self) -> Iterator[MidSet]:
        for start, stop in pairwise(self._open.index):
            yield self._open.set_at(start, stop)

    def __repr__(self) -> str:
        if self._contents is None:
            return "<Collection, closed>"
        return f"<Collection of {len(self):,} sets, {self._open.catalogue.members:,} members>"

    def to_csr(
        self, max_count: SupportsIndex = DEFAULT_MAX_COUNT, engine: Engine = "compiled"
    ) -> tuple[NDArray[np.int64], Unsigned]:
        """Everything, as (offsets, values): set i is values[offsets[i] : offsets[i + 1]]."""
        check_count(self._open.catalogue.members, as_max_count(max_count))
        return self._open.to_csr(is_compiled(engine))

    def verify(self) -> None:
        """Check and decode all of the file, a set at a time. Damage raises `CorruptDataError`."""
        members, wide = 0, False
        for each in self:
            each._verify()
            members += len(each)
            wide = wide or each.successor(2**32) is not None
        self._open.check_members(members, wide)


def _rows(values: Any, offsets: Values) -> Iterator[Values]:
    flat = as_array(values) if hasattr(values, "__array__") else as_unsigned(values)
    bounds = as_unsigned(as_array(offsets) if hasattr(offsets, "__array__") else offsets)
    if not len(bounds) or bounds[0] or bounds[-1] != len(flat) or (bounds[1:] < bounds[:-1]).any():
        raise ValueError(f"offsets must rise from 0 to the number of values, {len(flat):,}")
    if flat.dtype == bool:
        raise TypeError("the values of CSR form must be integers, not Booleans")
    return (flat[start:stop] for start, stop in pairwise(bounds))
