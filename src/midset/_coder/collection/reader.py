"""Reads a collection of format 2 or 3. Each part is read when it is first needed.

A set's *position* is where the caller put it, and its *number* is where it is stored.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from midset._codec.fields import read_number
from midset._codec.streams import BitReader
from midset._coder.collection.catalogue import Section, read_catalogue
from midset._coder.collection.counts import BAD_COUNTS, CountsIndex, read_counts_index, read_sheet
from midset._coder.collection.envelope import CheckedBytes, Sliceable, split_file
from midset._coder.collection.index import Index, read_index
from midset._coder.collection.key_section import read_key_section
from midset._coder.collection.order import check_listed, check_stretches
from midset._coder.collection.payload import read_entry
from midset._coder.record import Runs, expand, total_length
from midset._format.errors import insist

MISMATCH = "the sets do not match the catalogue"


class PlainReader:
    def __init__(self, data: Sliceable) -> None:
        self.version, body_size, catalogue = split_file(data)
        self.catalogue = read_catalogue(self.version, body_size, catalogue)
        self.sets, self.members = self.catalogue.census.sets, self.catalogue.census.members
        self._body = CheckedBytes(data, body_size, self.catalogue.checksums)
        self._last_entry: tuple[int, list[Runs]] = -1, []
        self._last_sheet: tuple[int, list[int]] = -1, []

    def size_at(self, position: int) -> int:
        number = self._numbers[position]
        reader, _ = self._enter(self._entry_of(number))
        return read_number(reader) if reader.read(1) else total_length(self._stored(number))

    def members_at(self, position: int) -> NDArray[np.uint64]:
        """Ask for its size first: a few bits can stand for any number of members."""
        members = expand(self._stored(self._numbers[position]), 1)
        insist((members <= np.uint64(self.catalogue.table.largest)).all(), MISMATCH)
        if self.catalogue.census.ordered:
            members = np.sort(self._own_ids[members.astype(np.intp)])
        insist((members <= np.uint64(self.catalogue.largest)).all(), MISMATCH)
        return members

    def in_stored_order(self, positions: Sequence[int]) -> list[int]:
        """Each of them once, in the order in which they are quickest to read."""
        return sorted(set(positions), key=self._numbers.__getitem__)

    def every_set(self) -> Iterator[tuple[int, NDArray[np.uint64]]]:
        """The position and the members of each, as they are stored. This checks the landmarks."""
        marks = zip(self.index.landmarks.tolist(), self.index.members_before.tolist(), strict=True)
        members_before, done = dict(marks), 0
        starts_entry = np.isin(self.index.landmarks, self.index.firsts)
        insist(starts_entry.all(), "a landmark is inside a bundle")
        for number, position in enumerate(self.in_stored_order(range(self.sets))):
            insist(members_before.get(number, done) == done, MISMATCH)
            done += self.size_at(position)
            insist(done <= self.members, MISMATCH)
            yield position, self.members_at(position)
        insist(done == self.members, MISMATCH)

    def counts_at(self, position: int) -> list[int]:
        """In step with its members. Only for a file that has counts."""
        index = self.counts_index
        mark = int(index.marks.searchsorted(position, "right")) - 1
        between = range(index.marks[mark], position)
        start = int(index.members_before[mark]) + sum(map(self.size_at, between))
        stop = start + self.size_at(position)
        is_last, limit = position + 1 == index.marks[mark + 1], index.members_before[mark + 1]
        insist(stop == limit if is_last else stop <= limit, BAD_COUNTS)
        return self.counts_between(start, stop)

    def counts_between(self, start: int, stop: int) -> list[int]:
        """Some of the counts of all the sets, laid end to end."""
        length = 1 << self.counts_index.head.sheet_shift
        return [self._sheet(i // length)[i % length] for i in range(start, stop)]

    @cached_property
    def counts_index(self) -> CountsIndex:
        return read_counts_index(self._section(Section.COUNTS_INDEX), self.catalogue)

    @cached_property
    def index(self) -> Index:
        return read_index(self._section(Section.INDEX), self.catalogue.census)

    @cached_property
    def keys(self) -> list[Any] | None:
        data = self._section(Section.KEYS)
        return read_key_section(data, self.sets) if data else None

    def _section(self, section: Section) -> bytes:
        start, stop = self.catalogue.span(section)
        return self._body.part(start, stop) if start < stop else b""

    def _sheet(self, number: int) -> list[int]:
        if self._last_sheet[0] != number:
            head, origin = self.counts_index.head, self.catalogue.span(Section.COUNTS)[0]
            data = self._body.part(
                *(origin + self.counts_index.starts[number : number + 2]).tolist()
            )
            length = min(1 << head.sheet_shift, self.members - (number << head.sheet_shift))
            self._last_sheet = number, read_sheet(data, length, head)
        return self._last_sheet[1]

    def _entry_of(self, number: int) -> int:
        return int(self.index.firsts.searchsorted(number, "right")) - 1

    def _enter(self, entry: int) -> tuple[BitReader, int]:
        return self._body.bits(*self.index.starts[entry : entry + 2].tolist())

    def _stored(self, number: int) -> Runs:
        """A set as the payload has it."""
        entry, (known, sets) = self._entry_of(number), self._last_entry
        first, after = map(int, self.index.firsts[entry : entry + 2])
        if entry != known:
            sets = read_entry(*self._enter(entry), self._pivots[first:after], self.catalogue)
            self._last_entry = entry, sets
        return sets[number - first]

    @cached_property
    def _pivots(self) -> Sequence[int | None]:
        if self.catalogue.pivot != "key":
            return range(self.sets) if self.catalogue.pivot == "number" else [None] * self.sets
        keys = self.keys or []
        insist(all(type(key) is int and key >= 0 for key in keys), "these keys cannot be pivots")
        return keys

    @cached_property
    def _own_ids(self) -> NDArray[np.uint64]:
        return self._order(Section.ORDER)

    @cached_property
    def _numbers(self) -> Sequence[int]:
        """The number of the set at each position."""
        if self.catalogue.ordering == "graph":
            return list(map(int, self._own_ids.argsort()))
        if Section.SET_ORDER in self.catalogue.tagged:
            return list(map(int, self._order(Section.SET_ORDER).argsort()))
        return range(self.sets)

    def _order(self, section: Section) -> NDArray[np.uint64]:
        stretches = PlainReader(self._section(section))
        check_stretches(self.catalogue, section, stretches.version, stretches.catalogue)
        order = np.concatenate([members for _, members in stretches.every_set()])
        check_listed(self.catalogue, section, order)
        return order
