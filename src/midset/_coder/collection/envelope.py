"""What a collection file has in every format.

    magic, version | body | catalogue | offset of the catalogue | checksum

Everything that is not known until the last set is written comes after the body, so a collection
can be written to a pipe.
"""

from typing import Protocol

from midset._codec.streams import BitReader
from midset._coder.collection.toolkit import PYTHON, Toolkit
from midset._format.constants import COLLECTION_MAGIC, COLLECTION_VERSION, FAMILY, REGION
from midset._format.errors import CorruptDataError, check_version, insist

HEADER_SIZE = len(COLLECTION_MAGIC) + 1
FOOTER_SIZE = 12


class Sliceable(Protocol):
    """The bytes of a file, wherever they are."""

    def __len__(self) -> int: ...
    def __getitem__(self, span: slice, /) -> bytes | memoryview: ...


def header(version: int) -> bytes:
    return COLLECTION_MAGIC + bytes([version])


def ending(catalogue: bytes, body_size: int, version: int, toolkit: Toolkit = PYTHON) -> bytes:
    """All that follows the body."""
    data = catalogue + (HEADER_SIZE + body_size).to_bytes(8, "big")
    return data + toolkit.checksum(header(version) + data).to_bytes(4, "big")


def version_of(data: Sliceable) -> int:
    head = bytes(data[:HEADER_SIZE])
    if head and FAMILY < head[0] <= FAMILY + 15:
        raise CorruptDataError("this is damaged, or a single set: use decompress or MidSet")
    if head[:-1] != COLLECTION_MAGIC:
        raise CorruptDataError("this is not a midset collection")
    check_version(head[-1], COLLECTION_VERSION)
    return head[-1]


def split_file(data: Sliceable, toolkit: Toolkit = PYTHON) -> tuple[int, int, bytes]:
    """The version, the size of the body, and the bytes of the catalogue."""
    version, end = version_of(data), len(data) - FOOTER_SIZE
    footer = bytes(data[max(end, 0) :])
    offset = int.from_bytes(footer[:-4], "big")
    insist(HEADER_SIZE <= offset <= end, "the collection does not end with its catalogue")
    catalogue = bytes(data[offset:end])
    matches = ending(catalogue, offset - HEADER_SIZE, version, toolkit).endswith(footer)
    insist(matches, "the catalogue's checksum does not match")
    return version, offset - HEADER_SIZE, catalogue


def region_checksums(body: bytes, toolkit: Toolkit = PYTHON) -> bytes:
    regions = (body[start : start + REGION] for start in range(0, len(body), REGION))
    return b"".join(toolkit.checksum(region).to_bytes(4, "big") for region in regions)


class CheckedBytes:
    """The first `size` bytes of a body. Each region is checked when it is first read."""

    def __init__(self, data: Sliceable, size: int, checksums: bytes) -> None:
        self._data, self._size, self._checksums = data, size, checksums
        self._checked: set[int] = set()

    def part(self, start: int, stop: int) -> bytes:
        for region in range(start // REGION, -(-stop // REGION)):
            if region not in self._checked:
                found = region_checksums(self._unchecked(region * REGION, (region + 1) * REGION))
                matches = found == self._checksums[4 * region : 4 * region + 4]
                insist(matches, f"the checksum of region {region} does not match")
                self._checked.add(region)
        return self._unchecked(start, stop)

    def bits(self, start: int, stop: int) -> tuple[BitReader, int]:
        """A reader at bit `start`, and what its position will be at bit `stop`."""
        return BitReader(self.part(start // 8, -(-stop // 8)), start % 8), stop - start + start % 8

    def _unchecked(self, start: int, stop: int) -> bytes:
        return bytes(self._data[HEADER_SIZE + start : HEADER_SIZE + min(stop, self._size)])
