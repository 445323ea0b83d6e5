"""An open file of format 2. Each section is read and checked when it is first needed."""

from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from midset._codec.streams import BitReader
from midset._coder.bundle import Reading, read_short_set
from midset._collection.keys.table import KeyTable, open_keys
from midset._collection.layout.catalogue import read_catalogue
from midset._collection.layout.envelope import split_file, version_of
from midset._collection.layout.index import Index, read_index
from midset._collection.parts import Precedent, inverse
from midset._collection.reading import many
from midset._collection.reading.contents import Contents, mismatch, read_record
from midset._collection.reading.lazy import lazy
from midset._collection.reading.payload import Body, Bundles
from midset._engine.bundles.rules import Rules
from midset._engine.fields import Framing
from midset._format.constants import bundle_sets
from midset._format.contexts import RuleTable
from midset._format.errors import CorruptDataError
from midset._sets.set import MidSet

_PAYLOAD, _INDEX, _KEYS, _ORDER = range(4)


class _Order(NamedTuple):
    own_ids: NDArray[np.uint64]  # by stored id
    numbers: NDArray[np.int64] | None  # in a graph, the stored id of each of the caller's


class Format2(Contents):
    version = 2

    def __init__(self, data: memoryview) -> None:
        self.data, (body, ending) = data, split_file(data)
        self.catalogue = catalogue = read_catalogue(ending, len(body))
        self.body, self.framing = Body(body, catalogue.checksums), Framing(catalogue.stored_frame)
        self.frame, self.largest = catalogue.frame, catalogue.largest
        self.sets, self.members = catalogue.counts.sets, catalogue.counts.members
        self.columns, self.ordering = catalogue.columns, catalogue.ordering
        self._table = RuleTable(catalogue.stored_largest, catalogue.rules)
        self.precedent = None if self.is_ordered else Precedent(catalogue.pivot, self._table)

    def _section(self, number: int) -> memoryview:
        starts = list(accumulate(self.catalogue.counts.sections, initial=0))
        return self.body.part(starts[number], starts[number + 1])

    @lazy
    def index(self) -> Index:
        return read_index(self._section(_INDEX), self.catalogue.counts)

    @lazy
    def keys(self) -> KeyTable | None:
        return (
            open_keys(self._section(_KEYS), self.sets) if self.catalogue.counts.keys_size else None
        )

    @property
    def numbers(self) -> NDArray[np.int64] | None:
        return self._order.numbers if self.is_ordered else None

    @lazy
    def _order(self) -> _Order:
        """It is stored as a collection of its own, whose sets are its ascending stretches."""
        data = self._section(_ORDER)
        stretches = Format2(data) if version_of(data) == self.version else None
        count = self.catalogue.counts.ordered
        if stretches is None or stretches.is_ordered or stretches.members != count:
            raise CorruptDataError("damaged data: the order does not match the catalogue")
        own_ids = many.read_all(stretches, 1).values.astype(np.uint64)
        ascending = np.sort(own_ids)
        last = count - 1 if self.ordering == "graph" else self.largest
        if ascending[-1] != last or self.largest > last or (ascending[1:] == ascending[:-1]).any():
            raise CorruptDataError("damaged data: the order repeats an id, or leaves one out")
        return _Order(own_ids, inverse(own_ids) if self.ordering == "graph" else None)

    def _key_pivots(self) -> MidSet | None:
        if self.catalogue.pivot != "key":
            return None
        if self.keys is None or self.keys.as_set is None:
            raise CorruptDataError("damaged data: these keys cannot be pivots")
        return self.keys.as_set

    def open_payload(self) -> Bundles:
        size, table = self.catalogue.counts.sections[_PAYLOAD], self._table
        payload = Bundles(self.body, size, self.sets, table.largest, self.framing)
        payload.set_index(self.index.firsts, self.index.starts)
        payload.set_rules(Rules(table, True), self.catalogue.pivot != "none", self._key_pivots())
        if self.is_ordered:
            payload.set_order(*self._order, self.largest)
        return payload

    def landmarks(self) -> list[tuple[int, int]]:
        numbers, members_before = self.index.landmarks, self.index.members_before
        return list(zip(numbers.tolist(), members_before.tolist(), strict=True))

    def sets_in_python(self) -> Iterator[NDArray[np.uint64]]:
        members_before, done = dict(self.landmarks()), 0
        for number, stored in enumerate(self._stored_sets_in_python()):
            if members_before.get(number, done) != done or (stored > self._table.largest).any():
                raise mismatch()
            done += len(stored)
            yield np.sort(self._order.own_ids[stored]) if self.is_ordered else stored

    def _stored_sets_in_python(self) -> Iterator[NDArray[np.uint64]]:
        reader, keys = BitReader(self._section(_PAYLOAD)), self._key_pivots()
        source, pivots = Reading(reader, self._table), range(self.sets) if keys is None else keys
        entries = zip(pairwise(self.index.firsts.tolist()), self.index.starts[1:], strict=True)
        for (first, after), stop in entries if self.sets else ():
            alone = reader.read(1)
            if after - first > (1 if alone else bundle_sets(self.frame.shift)):
                raise CorruptDataError("damaged data: the index does not match the payload")
            if alone:
                yield read_record(reader, stop, self.catalogue.stored_frame, self.members)
                continue
            bundle: list[list[int]] = []
            for number in range(first, after):
                pivot = None if self.catalogue.pivot == "none" else pivots[number]
                bundle.append(read_short_set(source, bundle, pivot))
            if reader.position != stop:
                raise CorruptDataError("damaged data: a bundle does not match the index")
            yield from (np.array(members, np.uint64) for members in bundle)

    def verify_rest(self, largest: int) -> None:
        self.body.part(0, sum(self.catalogue.counts.sections))
        if self.keys is not None:
            self.keys.verify()
        if largest != self.largest:
            raise mismatch()
