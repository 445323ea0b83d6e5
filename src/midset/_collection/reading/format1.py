"""An open file of format 1: a payload of records, their index, and a catalogue."""

from midset._coder.collection.envelope import HEADER_SIZE, split_file
from midset._coder.collection.format1 import check_starts, read_old_catalogue
from midset._collection.layout import COMPILED
from midset._collection.reading.contents import Contents, mismatch
from midset._collection.reading.files import CollectionBytes, checked_body
from midset._collection.reading.payload import Payload
from midset._engine.fields import Framing
from midset._engine.query.searchable import Searchable
from midset._format.errors import insist
from midset._sets.sequence import MidSequence


class Format1(Contents):
    version = 1

    def __init__(self, data: CollectionBytes) -> None:
        self.data, (_, body_size, tail) = data, split_file(data, COMPILED)
        catalogue = read_old_catalogue(body_size, tail)
        self.frame, self.largest, self.members, size, checksums = catalogue
        self.body = checked_body(data, size, checksums)
        # The bit at which each record starts. It has one checksum, and so is read whole.
        self._index = Searchable.__new__(MidSequence)
        self._index._open(data[HEADER_SIZE + size : HEADER_SIZE + body_size])
        insist(not self._index._slope, "the index does not match the payload")
        check_starts(self._index, catalogue)
        self.sets, self.framing = self._index._count - 1, Framing(self.frame)

    def open_payload(self) -> Payload:
        payload = Payload(self.body, self.sets, self.largest, self.framing, self.universe)
        payload.set_records(self._index)
        return payload

    def landmarks(self) -> list[tuple[int, int]]:
        return [(0, 0), (self.sets, self.members)]

    def verify_rest(self, largest: int) -> None:
        if largest > self.largest:
            raise mismatch()
