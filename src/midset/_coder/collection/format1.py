"""Reads a collection of format 1: a record for each set, their index, and a catalogue."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from midset._codec.fields import read_frame, read_number, read_shared
from midset._codec.streams import BitReader
from midset._coder.collection.envelope import HEADER_SIZE, CheckedBytes, Sliceable, split_file
from midset._coder.collection.payload import read_record_to
from midset._coder.collection.reader import MISMATCH
from midset._coder.record import expand
from midset._coder.stored import decode_part
from midset._format.constants import REGION
from midset._format.errors import insist
from midset._format.frame import Frame


class OldCatalogue(NamedTuple):
    frame: Frame
    largest: int  # only a bound: the file says whether any member needs more than 32 bits
    members: int
    payload_size: int
    checksums: bytes  # four for each region of the payload

    @property
    def most_starts(self) -> int:
        """A record takes at least two bits, which bounds what the index can make us allocate."""
        return 4 * self.payload_size + 1


def read_old_catalogue(body_size: int, data: bytes) -> OldCatalogue:
    reader = BitReader(data)
    frame, largest = read_frame(reader), 2**64 - 1 if reader.read(1) else 2**32 - 1
    members, payload_size = read_number(reader), read_number(reader)
    frame = replace(frame, shared=read_shared(reader))
    padding = reader.read(-reader.position % 8)
    checksums = data[reader.position // 8 :]
    has_checksums = len(checksums) == 4 * -(-payload_size // REGION)
    insist(not padding and frame.slope and has_checksums, "the catalogue does not add up")
    insist(payload_size <= body_size, "the payload runs into the catalogue")
    return OldCatalogue(frame, largest, members, payload_size, checksums)


def check_starts(starts: Sequence[int], catalogue: OldCatalogue) -> None:
    """Judge the index: the bit at which each record starts, and that at which the last ends."""
    fits = 0 < len(starts) <= catalogue.most_starts and starts[0] == 0
    fits = fits and -(-starts[-1] // 8) == catalogue.payload_size
    insist(fits, "the index does not match the payload")


class OldPlainReader:
    """It has the calls of `PlainReader`."""

    version, keys = 1, None

    def __init__(self, data: Sliceable) -> None:
        _, body_size, catalogue = split_file(data)
        self.catalogue = read_old_catalogue(body_size, catalogue)
        size = self.catalogue.payload_size
        self._payload = CheckedBytes(data, size, self.catalogue.checksums)
        index = bytes(data[HEADER_SIZE + size : HEADER_SIZE + body_size])
        self._starts = decode_part(index, 0, self.catalogue.most_starts)
        check_starts(self._starts, self.catalogue)
        self.sets, self.members = len(self._starts) - 1, self.catalogue.members

    def size_at(self, position: int) -> int:
        return read_number(self._enter(position)[0])

    def members_at(self, position: int) -> NDArray[np.uint64]:
        members = expand(read_record_to(*self._enter(position), self.catalogue.frame), 1)
        insist((members <= np.uint64(self.catalogue.largest)).all(), MISMATCH)
        return members

    def in_stored_order(self, positions: Sequence[int]) -> list[int]:
        return sorted(set(positions))

    def every_set(self) -> Iterator[tuple[int, NDArray[np.uint64]]]:
        done = 0
        for position in range(self.sets):
            done += self.size_at(position)
            insist(done <= self.members, MISMATCH)
            yield position, self.members_at(position)
        insist(done == self.members, MISMATCH)

    def _enter(self, position: int) -> tuple[BitReader, int]:
        return self._payload.bits(*self._starts[position : position + 2])
