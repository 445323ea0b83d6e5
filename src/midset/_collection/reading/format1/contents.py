"""An open file of format 1: a payload of records, their index, and a catalogue."""

from midset._coder.collection.envelope import HEADER_SIZE, split_file
from midset._coder.collection.format1 import check_starts, read_old_catalogue
from midset._collection.layout import COMPILED
from midset._collection.reading.contents import Contents, mismatch
from midset._collection.reading.format1.records import Records
from midset._collection.reading.payload import Body
from midset._engine.fields import Framing
from midset._engine.query.searchable import Searchable
from midset._format.errors import insist
from midset._sets.sequence import MidSequence


class Format1(Contents):
    version = 1

    def __init__(self, data: memoryview) -> None:
        self.data, (_, body_size, tail) = data, split_file(data, COMPILED)
        catalogue, body = read_old_catalogue(body_size, tail), data[HEADER_SIZE:][:body_size]
        self.frame, self.largest, self.members, size, checksums = catalogue
        self._size, self.body = size, Body(body[:size], checksums)
        self._index = Searchable.__new__(MidSequence)  # the bit at which each record starts
        self._index._open(body[size:])
        insist(not self._index._slope, "the index does not match the payload")
        check_starts(self._index, catalogue)
        self.sets, self.framing = len(self._index) - 1, Framing(self.frame)

    def open_payload(self) -> Records:
        payload = Records(self.body, self._size, self.sets, self.largest, self.framing)
        payload.set_index(self._index)
        return payload

    def landmarks(self) -> list[tuple[int, int]]:
        return [(0, 0), (self.sets, self.members)]

    def verify_rest(self, largest: int) -> None:
        if largest > self.largest:
            raise mismatch()
