"""An open file of format 1: a payload of records, their index, and a catalogue."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from midset._codec.fields import read_frame, read_number, read_shared
from midset._codec.streams import BitReader
from midset._collection.layout.envelope import split_file
from midset._collection.reading.contents import Contents, read_record
from midset._collection.reading.format1.records import Records
from midset._collection.reading.payload import Body
from midset._engine.fields import Framing
from midset._engine.query.searchable import Searchable
from midset._format.constants import REGION
from midset._format.errors import CorruptDataError
from midset._format.frame import Frame
from midset._sets.sequence import MidSequence


class Catalogue(NamedTuple):
    frame: Frame
    wide: bool  # whether any member needs more than 32 bits
    members: int
    payload_size: int
    checksums: bytes  # four for each region of the payload


def read_catalogue(data: bytes) -> Catalogue:
    reader = BitReader(data)
    frame, wide = read_frame(reader), bool(reader.read(1))
    members, payload_size = read_number(reader), read_number(reader)
    frame = replace(frame, shared=read_shared(reader))
    padding = reader.read(-reader.position % 8)
    checksums = data[reader.position // 8 :]
    if padding or not frame.slope or len(checksums) != 4 * -(-payload_size // REGION):
        raise CorruptDataError("damaged data: the catalogue does not add up")
    return Catalogue(frame, wide, members, payload_size, checksums)


class Format1(Contents):
    version = 1

    def __init__(self, data: memoryview) -> None:
        self.data, (body, catalogue) = data, split_file(data)
        self.frame, wide, self.members, size, checksums = read_catalogue(catalogue)
        if size > len(body):
            raise CorruptDataError("damaged data: the payload runs into the catalogue")
        self._size, self.body = size, Body(body[:size], checksums)
        self._index = Searchable.__new__(MidSequence)  # the bit at which each record starts
        self._index._open(body[size:])
        if not self._index_fits():
            raise CorruptDataError("damaged data: the index does not match the payload")
        self.sets, self.framing = len(self._index) - 1, Framing(self.frame)
        self.largest = 2**64 - 1 if wide else 2**32 - 1

    def _index_fits(self) -> bool:
        # A record takes at least two bits, which bounds what the index can make us allocate.
        if self._index._slope or not 0 < len(self._index) <= 4 * self._size + 1:
            return False
        return self._index[0] == 0 and -(-self._index[-1] // 8) == self._size

    def open_payload(self) -> Records:
        payload = Records(self.body, self._size, self.sets, self.largest, self.framing)
        payload.set_index(self._index)
        return payload

    def landmarks(self) -> list[tuple[int, int]]:
        return [(0, 0), (self.sets, self.members)]

    def sets_in_python(self) -> Iterator[NDArray[np.uint64]]:
        reader = BitReader(self.body.part(0, self._size))
        for _, stop in pairwise(self._index):
            yield read_record(reader, stop, self.frame, self.members)

    def verify_rest(self, largest: int) -> None:
        if largest > self.largest:
            raise CorruptDataError("damaged data: the sets do not match the catalogue")
