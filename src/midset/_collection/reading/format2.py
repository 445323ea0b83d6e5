"""An open file of format 2 or 3. Each section is read and checked when it is first needed."""

import numpy as np
from numpy.typing import NDArray

from midset._coder.collection.catalogue import Section, read_catalogue
from midset._coder.collection.envelope import split_file
from midset._coder.collection.order import check_listed, check_stretches
from midset._collection.keys.table import KeyTable, open_keys
from midset._collection.layout import COMPILED
from midset._collection.parts import Precedent, inverse
from midset._collection.reading import many
from midset._collection.reading.contents import Contents, mismatch
from midset._collection.reading.counts import StoredCounts
from midset._collection.reading.files import LONGEST_READ, CollectionBytes, checked_body
from midset._collection.reading.index import LazyIndex
from midset._collection.reading.lazy import lazy
from midset._collection.reading.payload import Payload
from midset._engine.bundles.rules import Rules
from midset._engine.fields import Framing
from midset._engine.regions.sets import LazySet
from midset._format.errors import CorruptDataError


class Format2(Contents):
    def __init__(self, data: CollectionBytes) -> None:
        self.data, (self.version, body_size, tail) = data, split_file(data, COMPILED)
        self.catalogue = catalogue = read_catalogue(self.version, body_size, tail, COMPILED)
        self.body = checked_body(data, body_size, catalogue.checksums)
        self.framing = Framing(catalogue.stored_frame)
        self.frame, self.largest = catalogue.frame, catalogue.largest
        self.sets, self.members = catalogue.census.sets, catalogue.census.members
        self.columns, self.ordering = catalogue.columns, catalogue.ordering
        self.has_counts = Section.COUNTS in catalogue.tagged
        self.moves_sets = self.ordering == "graph" or Section.SET_ORDER in catalogue.tagged
        if not self.is_ordered and not self.moves_sets:
            self.precedent = Precedent(catalogue.pivot, catalogue.table)

    @lazy
    def index(self) -> LazyIndex:
        return LazyIndex(self.body, self.catalogue)

    @lazy
    def keys(self) -> KeyTable | None:
        start, stop = self.catalogue.span(Section.KEYS)
        return open_keys(self.body, start, stop, self.sets) if start < stop else None

    @property
    def numbers(self) -> NDArray[np.int64] | None:
        return self._numbers if self.moves_sets else None

    @lazy
    def _numbers(self) -> NDArray[np.int64]:
        is_graph = self.ordering == "graph"
        return inverse(self._own_ids if is_graph else self._order(Section.SET_ORDER))

    @property
    def own_ids(self) -> NDArray[np.uint64] | None:
        return self._own_ids if self.is_ordered else None

    @lazy
    def _own_ids(self) -> NDArray[np.uint64]:
        return self._order(Section.ORDER)

    def _order(self, section: Section) -> NDArray[np.uint64]:
        stretches = Format2(self.body.part(*self.catalogue.span(section)))
        check_stretches(self.catalogue, section, stretches.version, stretches.catalogue)
        order = many.read_all(stretches, 1).values.astype(np.uint64)
        check_listed(self.catalogue, section, order)
        return order

    def _key_pivots(self) -> LazySet:
        if self.keys is None or self.keys.as_set is None:
            raise CorruptDataError("damaged data: these keys cannot be pivots")
        return self.keys.as_set

    def open_payload(self) -> Payload:
        table, pivot = self.catalogue.table, self.catalogue.pivot
        payload = Payload(self.body, self.sets, table.largest, self.framing, self.universe)
        payload.set_entries(self.index.firsts, self.index.starts, Rules(table))
        if pivot != "none":
            payload.set_pivots(self._key_pivots() if pivot == "key" else None)
        payload.set_order(self.own_ids, self.numbers, self.largest)
        return payload

    def open_counts(self) -> StoredCounts:
        if not self.has_counts:
            return super().open_counts()
        return StoredCounts(self.catalogue, self.body, self.payload)

    def landmarks(self) -> list[tuple[int, int]]:
        return self.index.landmarks

    def verify_rest(self, largest: int) -> None:
        for start in range(0, self.body.size, LONGEST_READ):
            self.body.part(start, min(start + LONGEST_READ, self.body.size))
        if self.keys is not None:
            self.keys.verify()
        if largest != self.largest:
            raise mismatch()
