"""The parts of an open collection file, and the checks that stand between them and a caller."""

import numpy as np
from numpy.typing import NDArray

from midset._codec.fields import read_number
from midset._codec.streams import BitReader
from midset._coder.record import expand, read_members
from midset._collection.catalogue import split_file
from midset._engine.decoder.bare import read_all
from midset._engine.fields import Framing
from midset._engine.kernel.dispatch import crc32c
from midset._engine.query.searchable import Searchable
from midset._format.constants import REGION
from midset._format.errors import CorruptDataError
from midset._sets.sequence import MidSequence
from midset._sets.set import MidSet
from midset._sets.values import Unsigned


class Contents:
    def __init__(self, data: memoryview) -> None:
        self.size = len(data)
        self._payload, index, self.catalogue = split_file(data)
        self._framing = Framing(self.catalogue.frame)
        self._checked = bytearray(len(self.catalogue.checksums) // 4)
        self.index = Searchable.__new__(MidSequence)  # the bit at which each record starts
        self.index._open(index)
        if not self._index_fits():
            raise CorruptDataError("damaged data: the index does not match the payload")

    def _index_fits(self) -> bool:
        # A record takes at least two bits, which bounds what the index can make us allocate.
        if self.index._slope or not 0 < len(self.index) <= 4 * len(self._payload) + 1:
            return False
        return self.index[0] == 0 and -(-self.index[-1] // 8) == len(self._payload)

    def _checked_bytes(self, start: int, stop: int) -> memoryview:
        for region in range(start // REGION, -(-stop // REGION)):
            if not self._checked[region]:
                found = crc32c(self._payload[region * REGION : (region + 1) * REGION])
                if (
                    found.to_bytes(4, "big")
                    != self.catalogue.checksums[4 * region : 4 * region + 4]
                ):
                    raise CorruptDataError(
                        f"damaged data: the checksum of region {region} does not match"
                    )
                self._checked[region] = True
        return self._payload[start:stop]

    def set_at(self, start: int, stop: int) -> MidSet:
        """The record between two bits. It gets a copy of its bytes, and so outlives the file."""
        skipped = start - start % 8
        data = bytes(self._checked_bytes(start // 8, -(-stop // 8)))
        result = Searchable.__new__(MidSet)
        result._open_record(data, start - skipped, stop - skipped, self._framing)
        return result

    def check_members(self, members: int, wide: bool = False) -> None:
        if members != self.catalogue.members or (wide and not self.catalogue.wide):
            raise CorruptDataError("damaged data: the sets do not match the catalogue")

    def to_csr(self, compiled: bool) -> tuple[NDArray[np.int64], Unsigned]:
        payload = self._checked_bytes(0, len(self._payload))
        offsets = self.index.to_numpy(len(self.index)).astype(np.int64)
        count, wide = self.catalogue.members, self.catalogue.wide
        members = np.empty(count, np.uint64) if wide else np.empty(count, np.uint32)
        if compiled:
            read_all(payload, self._framing, offsets, members)
        else:
            self._read_all_in_python(payload, offsets, members)
        return offsets, members

    def _read_all_in_python(
        self, payload: memoryview, offsets: NDArray[np.int64], members: Unsigned
    ) -> None:
        reader, done = BitReader(payload), 0
        for i in range(1, len(offsets)):
            count = read_number(reader)
            self.check_members(max(done + count, len(members)))
            part = expand(read_members(reader, count, self.catalogue.frame), 1)
            members[done : done + count] = part
            if reader.position != offsets[i] or (members[done : done + count] != part).any():
                raise CorruptDataError("damaged data: a set does not match the index")
            offsets[i] = done = done + count
        self.check_members(done)
