"""What a collection file has in every format.

    magic, version | body | catalogue | offset of the catalogue | checksum

Everything that is not known until the last set is written comes after the body, so a collection
can be written to a pipe.
"""

from midset._engine.kernel.dispatch import crc32c
from midset._format.constants import COLLECTION_MAGIC, COLLECTION_VERSION, FAMILY
from midset._format.errors import CorruptDataError, check_version

HEADER_SIZE = len(COLLECTION_MAGIC) + 1
FOOTER_SIZE = 12


def header(version: int = COLLECTION_VERSION) -> bytes:
    return COLLECTION_MAGIC + bytes([version])


def ending(catalogue: bytes, body_size: int, version: int = COLLECTION_VERSION) -> bytes:
    """All that follows the body."""
    data = catalogue + (HEADER_SIZE + body_size).to_bytes(8, "big")
    return data + crc32c(data, crc32c(header(version))).to_bytes(4, "big")


def version_of(data: memoryview) -> int:
    head = bytes(data[:HEADER_SIZE])
    if head and FAMILY < head[0] <= FAMILY + 15:
        raise CorruptDataError("this is damaged, or a single set: use decompress or MidSet")
    if head[:-1] != COLLECTION_MAGIC:
        raise CorruptDataError("this is not a midset collection")
    check_version(head[-1], COLLECTION_VERSION)
    return head[-1]


def split_file(data: memoryview) -> tuple[memoryview, bytes]:
    """The body, which has not been checked, and the catalogue."""
    offset = int.from_bytes(data[-FOOTER_SIZE:-4], "big")
    if not HEADER_SIZE <= offset <= len(data) - FOOTER_SIZE:
        raise CorruptDataError("damaged data: the collection does not end with its catalogue")
    if crc32c(data[offset:-4], crc32c(data[:HEADER_SIZE])) != int.from_bytes(data[-4:], "big"):
        raise CorruptDataError("damaged data: the catalogue's checksum does not match")
    return data[HEADER_SIZE:offset], bytes(data[offset:-FOOTER_SIZE])
