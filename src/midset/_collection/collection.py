"""Collection: a file of sets that reads like a list."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, BinaryIO, Literal, SupportsIndex, overload
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import NDArray

from midset._collection.across.choosing import Selection, positions_of
from midset._collection.across.methods import AcrossSets
from midset._collection.intake.door import take_in
from midset._collection.keys.mapping import ByKey, not_a_key
from midset._collection.keys.table import KeyTable
from midset._collection.matrices import matrix_of
from midset._collection.merging.files import merge_into
from midset._collection.parts import BATCH, Batch, Intake, Part, Precedent
from midset._collection.reading import many
from midset._collection.reading.contents import Contents
from midset._collection.reading.opening import (
    contents_at,
    contents_in,
    contents_of,
    edition_in,
    mapped,
)
from midset._collection.reading.walker import Walker, members
from midset._collection.transposing.whole import transposed
from midset._collection.writing.storing import Target, folder_of, store
from midset._engine.query.batches import Flattened
from midset._host.disk.editions import Edition, edition_of, open_to_read, was_read, watching
from midset._host.disk.locks import is_file, real_path
from midset._host.redaction import without_credentials
from midset._host.urls import StorageOptions, Url, located
from midset._host.workers import as_threads
from midset._sets.compression import Engine
from midset._sets.options import is_compiled, shift_of
from midset._sets.pickling import added_state, publish
from midset._sets.set import MidSet
from midset._sets.values import DEFAULT_MAX_COUNT, Unsigned, Values, as_max_count, as_universe

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

Path = str | os.PathLike[str]

# `members` passes by `_open` once it has a walker. `write` takes those away, so as to learn which
# files its sets are read from.
_WITH_WALKERS: WeakValueDictionary[int, Collection] = WeakValueDictionary()


@publish
class Collection(AcrossSets, Sequence[MidSet]):
    """Many sets in one file, each within reach. Get one from `open` or `from_bytes`."""

    _contents: Contents | None
    _origin: tuple[Any, ...] | None = None  # the arguments of `_reopen`
    _edition: Edition | None = None  # of the file, so that a newer one is not written over
    _walker: Walker | None = None  # that of the contents, once `members` has needed it

    def __init__(self) -> None:
        raise TypeError("use Collection.open or Collection.from_bytes")

    @staticmethod
    def write(
        path: Target,
        sets: Iterable[Values] | Mapping[Any, Values] | Values,
        universe: SupportsIndex | None = None,
        block: SupportsIndex = 128,
        *,
        offsets: Values | None = None,
        by: Iterable[Any] | None = None,
        keys: Iterable[Any] | None = None,
        counts: bool | Iterable[Any] | None = None,
        reorder: bool = False,
        threads: SupportsIndex = 1,
        storage_options: StorageOptions = None,
    ) -> None:
        """Write `sets` to a path, a URL or a binary file, which is replaced once all is written.

        `sets` is an iterable of sets, each in any form that `compress` takes; a mapping from keys
        to sets; a column of lists; or a SciPy sparse matrix. With `offsets`, it is the flat array
        of CSR form. With `by`, it is a column of ids or of lists, and `by` the column of their
        keys. `keys` gives each set a key of its own.

        `counts=True` keeps a matrix's values, a mapping's, or else each member's repeats. `counts`
        can also be a column in step with the ids. A collection keeps its own, unless it is False.

        `reorder` stores ids and sets in other orders where that is smaller, and changes no answer.
        """
        universe, shift, threads = as_universe(universe), shift_of(block), as_threads(threads)
        target = located(path, storage_options)
        given = sets._sets if isinstance(sets, ByKey) and type(sets._sets) is Collection else sets
        source = given if isinstance(given, Collection) and offsets is None else None
        with suppress(KeyError):
            while True:
                _WITH_WALKERS.popitem()[1]._walker = None
        with watching() as read:
            intake = take_in(
                sets if source is None else source._intake(counts is not False),
                offsets=offsets,
                by=by,
                keys=keys,
                counts=counts,
                universe=universe,
                folder=folder_of(target),
                threads=threads,
            )
            store(target, intake, universe, shift, reorder, threads)
        if source is not None and source._edition and by is keys is counts is None:
            # If its own file now has the same sets anew, to write it again will lose nothing.
            same = (each for each in read if each.path == source._edition.path)
            source._edition = next(same, source._edition)

    @staticmethod
    def merge(
        path: Target,
        collections: Iterable[Collection | Path],
        threads: SupportsIndex = 1,
        *,
        remove: Values | None = None,
        storage_options: StorageOptions = None,
    ) -> None:
        """Write the union of collections, or of files: key by key, or else position by position.

        Counts add up. The members in `remove` are left out of every set. `path` may be one of the
        inputs, and what another writer adds to it meanwhile is never lost.
        """
        if isinstance(collections, str | bytes | os.PathLike | Collection):
            raise TypeError("merge takes a list of collections or of paths")

        def as_input(each: Collection | Path) -> Collection | str | Url:
            place = located(each, storage_options)
            if isinstance(place, Collection | Url):
                return place
            is_path = not hasattr(place, "read") and is_file(os.fsdecode(place))
            return os.fsdecode(place) if is_path else Collection.open(place)

        threads, removed = as_threads(threads), None if remove is None else MidSet(remove)
        target = located(path, storage_options)
        merge_into(target, list(map(as_input, collections)), Collection, removed, threads)

    def transpose(
        self, path: Target, *, threads: SupportsIndex = 1, storage_options: StorageOptions = None
    ) -> None:
        """Write the collection whose set x has the positions of the sets here that hold x.

        It keeps the counts and the block, and has no keys.
        """
        target = located(path, storage_options)
        with watching():
            contents, threads = self._open, as_threads(threads)
            intake = transposed(contents, self._parts, self.nbytes, folder_of(target))
            store(target, intake, None, contents.frame.shift, False, threads)

    @classmethod
    def open(cls, path: Path | BinaryIO, *, storage_options: StorageOptions = None) -> Collection:
        """Open a path, a URL or a seekable binary file. No set is read until it is asked for.

        A path is mapped. `storage_options` go to fsspec. A file stays the caller's to close.
        """
        place: Any = located(path, storage_options)
        if isinstance(place, Url):
            self = cls._holding(contents_at(place))
            self._origin = place.url, *self._identity(), place.options
            self._edition = place.edition(*self._identity())
        elif hasattr(place, "read") and not isinstance(place, os.PathLike):
            self = cls._holding(contents_in(place))
            self._edition = edition_in(place, *self._identity())
        else:
            with open_to_read(place) as file:
                self = mapped(file, cls.from_bytes)
                self._edition = edition_of(file)
            if self._edition and not isinstance(place, int):
                self._origin = real_path(place), *self._identity()
        was_read(self._edition)
        return self

    @classmethod
    def from_bytes(cls, buffer: ReadableBuffer) -> Collection:
        """Open a collection where it lies. The buffer must not change while it is in use."""
        return cls._holding(contents_of(memoryview(buffer).cast("B")))

    @classmethod
    def _holding(cls, contents: Contents) -> Collection:
        self = object.__new__(cls)
        self._contents = contents
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        if (origin := self._origin) is None:
            return type(self).from_bytes, (bytes(self._open.data[:]),), self.__getstate__()
        return type(self)._reopen, origin, self.__getstate__()

    def __getstate__(self) -> object:
        return added_state(self, {"_contents", "_origin", "_edition", "_walker"})

    def _identity(self) -> tuple[int, bytes]:
        """The file's size, and its last checksum, which covers all the others."""
        return self.nbytes, bytes(self._open.data[-4:])

    @classmethod
    def _reopen(
        cls, path: str, size: int, checksum: bytes, options: StorageOptions = None
    ) -> Collection:
        """Pickles name this, so it keeps its name and its arguments."""
        self = cls.open(path, storage_options=options) if options else cls.open(path)
        if self._identity() != (size, checksum):
            self.close()
            name = path if options is None else without_credentials(path)
            raise ValueError(f"{name} has changed since this collection was opened")
        return self

    def __copy__(self) -> Collection:
        other = object.__new__(type(self))
        state = added_state(self, ())
        for part in state if isinstance(state, tuple) else [state]:
            for name, value in (part or {}).items():
                setattr(other, name, value)
        return other

    def close(self) -> None:
        """Let go of the file. Sets that were taken from it go on working.

        A call that another thread has begun keeps the file until it returns.
        """
        self._contents = self._origin = self._walker = None

    def __enter__(self) -> Collection:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def _open(self) -> Contents:
        if (contents := self._contents) is None:
            raise ValueError("the collection is closed")
        was_read(self._edition)
        return contents

    def _shared_walker(self) -> Walker:
        walker = self._walker = self._open.walker
        if self._edition:
            _WITH_WALKERS[id(self)] = self
        if self._contents is None:  # Another thread has closed it meanwhile.
            self._walker = None
        return walker

    @property
    def universe(self) -> int | None:
        """The exclusive upper bound that was given, if any."""
        return self._open.universe

    @property
    def block(self) -> int:
        """The `block` that the file was written with."""
        return 1 << self._open.frame.shift

    @property
    def nbytes(self) -> int:
        """The size of the file."""
        return len(self._open.data)

    @property
    def by_key(self) -> ByKey:
        """The sets by their keys, as a read-only mapping."""
        return ByKey(self)

    def __len__(self) -> int:
        return self._open.sets

    @overload
    def __getitem__(self, index: SupportsIndex) -> MidSet: ...
    @overload
    def __getitem__(self, index: slice) -> list[MidSet]: ...
    def __getitem__(self, index: SupportsIndex | slice) -> MidSet | list[MidSet]:
        if type(index) is int:
            was_read(self._edition)
            return (self._walker or self._shared_walker()).set_at(index)
        if isinstance(index, slice):
            positions = range(len(self))[index]
            if positions and positions.step == 1 and self._open.numbers is None:
                self._open.walker.expect(positions.start, positions.stop)
            return [self[i] for i in positions]
        if isinstance(index, str):
            not_a_key(index)
        return self._open.walker.set_at(index)

    def __iter__(self) -> Iterator[MidSet]:
        return Flattened([each] for each in self._stored_sets())

    def _stored_sets(self) -> Iterator[MidSet]:
        self._open.walkers[key := object()] = Walker(self._open.payload)
        try:
            if self._open.numbers is None:
                self._open.walkers[key].expect(0, len(self))
            for position in range(len(self)):
                yield self._open.walkers[key].set_at(position)  # `_open` raises once it is closed
        finally:
            if contents := self._contents:
                del contents.walkers[key]

    def __contains__(self, value: object) -> bool:
        return super().__contains__(not_a_key(value))

    def index(self, value: Any, start: int = 0, stop: int | None = None) -> int:
        """The position of the first set that equals `value`."""
        return super().index(not_a_key(value), start, len(self) if stop is None else stop)

    def count(self, value: Any) -> int:
        """The number of sets that equal `value`."""
        return super().count(not_a_key(value))

    def __repr__(self) -> str:
        if (contents := self._contents) is None:
            return "<Collection, closed>"
        return f"<Collection of {contents.sets:,} sets, {contents.members:,} members>"

    members = members

    @property
    def has_counts(self) -> bool:
        """Whether each member has a count."""
        return self._open.has_counts

    def counts(
        self, index: SupportsIndex, max_count: SupportsIndex = DEFAULT_MAX_COUNT
    ) -> Unsigned:
        """The count of each member of the set at a position, in step with `members`."""
        return self._open.counts.of_set(index, as_max_count(max_count))

    @overload
    def to_csr(
        self, max_count: SupportsIndex = ..., engine: Engine = ..., *, rows: Selection | None = ...,
        counts: Literal[False] = ..., threads: SupportsIndex = ...,
    ) -> tuple[NDArray[np.int64], Unsigned]: ...  # fmt: skip
    @overload
    def to_csr(
        self, max_count: SupportsIndex = ..., engine: Engine = ..., *, rows: Selection | None = ...,
        counts: Literal[True], threads: SupportsIndex = ...,
    ) -> tuple[NDArray[np.int64], Unsigned, Unsigned]: ...  # fmt: skip
    @overload
    def to_csr(
        self, max_count: SupportsIndex = ..., engine: Engine = ..., *, rows: Selection | None = ...,
        counts: bool, threads: SupportsIndex = ...,
    ) -> tuple[Any, ...]: ...  # fmt: skip
    def to_csr(
        self,
        max_count: SupportsIndex = DEFAULT_MAX_COUNT,
        engine: Engine = "compiled",
        *,
        rows: Values | slice | None = None,
        counts: bool = False,
        threads: SupportsIndex = 1,
    ) -> tuple[Any, ...]:
        """(offsets, values), where set i is values[offsets[i] : offsets[i + 1]].

        That is all the sets, or those at `rows`: positions, a slice, a range or a mask. With
        `counts`, a third array has the count of each value.
        """
        contents, limit, threads = self._open, as_max_count(max_count), as_threads(threads)
        positions = None if rows is None else positions_of(rows, contents.sets)
        read = many.read_with_counts if counts else many.read
        batch = read(contents, positions, limit, is_compiled(engine), threads)
        return (batch.offsets, batch.values, batch.counts)[: 3 if counts else 2]

    def to_scipy(
        self,
        max_count: SupportsIndex = DEFAULT_MAX_COUNT,
        *,
        rows: Values | slice | None = None,
        threads: SupportsIndex = 1,
    ) -> Any:
        """A `scipy.sparse.csr_array` with a row for each set, or for each at `rows`.

        Its cells are the counts, as int64, if there are counts. Otherwise they are Boolean.
        """
        arrays = self.to_csr(max_count, rows=rows, counts=self.has_counts, threads=threads)
        return matrix_of(Batch(*arrays), self.shape[1])

    def verify(self) -> None:
        """Check and decode all of the file, in little memory. Damage raises `CorruptDataError`."""
        many.verify(self._open)

    # For merging, for reordering and for the command.

    def _parts(self, batch: int = BATCH, counts: bool = True) -> Iterator[Part]:
        """With their counts, if there are any and they are wanted."""
        parts = many.parts(self._open, batch)
        return self._open.counts.attached(parts, batch) if counts and self.has_counts else parts

    def _intake(self, counts: bool = True) -> Intake:
        if type(self).__iter__ is not Collection.__iter__:
            return take_in(iter(self))  # a subclass may show other sets than it stores
        keys, counts = None if self._keys is None else self._keys.all, counts and self.has_counts
        return Intake(self._parts(counts=counts), keys, self._columns, has_counts=counts)

    @property
    def _keys(self) -> KeyTable | None:
        return self._open.keys

    @property
    def _precedent(self) -> Precedent | None:
        return self._open.precedent

    @property
    def _columns(self) -> int | None:
        return self._open.columns

    @property
    def _version(self) -> int:
        return self._open.version

    @property
    def _ordering(self) -> str:
        contents = self._open
        if not contents.moves_sets or contents.ordering == "graph":
            return contents.ordering
        return "ids and sets" if contents.is_ordered else "sets"
