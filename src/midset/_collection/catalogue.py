"""The frame of a collection file, which is all that opening one has to read.

    magic, version | payload | index | catalogue | offset of the catalogue | checksum

Everything that is not known until the last set is written comes after the payload, so a
collection can be written to a pipe. docs/format.md has the fields.
"""

from dataclasses import dataclass, replace
from itertools import product

from midset._codec.fields import (
    read_frame,
    read_number,
    read_rules,
    write_frame,
    write_number,
    write_rules,
)
from midset._codec.streams import BitReader, BitWriter
from midset._engine.kernel.dispatch import crc32c
from midset._format.constants import COLLECTION_MAGIC, FAMILY, REGION, SHARED_DEPTHS, VERSION
from midset._format.errors import CorruptDataError, check_version
from midset._format.frame import HEIGHTS, PLAIN, STARTS, Frame

HEADER = COLLECTION_MAGIC + bytes([VERSION])

_FOOTER = 12
_MODEL_KEYS = list(product((PLAIN, HEIGHTS, STARTS), range(1, SHARED_DEPTHS + 1)))


@dataclass(frozen=True)
class Catalogue:
    frame: Frame
    wide: bool  # whether any member needs more than 32 bits
    members: int
    payload_size: int
    checksums: bytes  # four for each region of the payload


def encode_catalogue(catalogue: Catalogue, offset: int) -> bytes:
    """The end of a file, for a catalogue that starts at `offset`."""
    writer = BitWriter()
    write_frame(writer, catalogue.frame)
    writer.write(catalogue.wide, 1)
    write_number(writer, catalogue.members)
    write_number(writer, catalogue.payload_size)
    for key in _MODEL_KEYS:
        writer.write(key in catalogue.frame.shared, 1)
        write_rules(writer, catalogue.frame.shared.get(key, ()))
    data = writer.bits().tobytes() + catalogue.checksums + offset.to_bytes(8, "big")
    return data + crc32c(data, crc32c(HEADER)).to_bytes(4, "big")


def split_file(data: memoryview) -> tuple[memoryview, memoryview, Catalogue]:
    """The payload, the index and the catalogue. Only the catalogue has been checked."""
    start = len(HEADER)
    _check_header(bytes(data[:start]))
    offset = int.from_bytes(data[-_FOOTER:-4], "big")
    if not start <= offset <= len(data) - _FOOTER:
        raise CorruptDataError("damaged data: the collection does not end with its catalogue")
    if crc32c(data[offset:-4], crc32c(data[:start])) != int.from_bytes(data[-4:], "big"):
        raise CorruptDataError("damaged data: the catalogue's checksum does not match")
    catalogue = _read_catalogue(bytes(data[offset:-_FOOTER]))
    end = start + catalogue.payload_size
    if end > offset:
        raise CorruptDataError("damaged data: the payload runs into the catalogue")
    return data[start:end], data[end:offset], catalogue


def _check_header(header: bytes) -> None:
    if header and FAMILY < header[0] <= FAMILY + 15:
        raise CorruptDataError("this is damaged, or a single set: use decompress or MidSet")
    if header[:-1] != COLLECTION_MAGIC:
        raise CorruptDataError("this is not a midset collection")
    check_version(header[-1])


def _read_catalogue(data: bytes) -> Catalogue:
    reader = BitReader(data)
    frame, wide = read_frame(reader), bool(reader.read(1))
    members, payload_size = read_number(reader), read_number(reader)
    shared = {key: read_rules(reader, key[1]) for key in _MODEL_KEYS if reader.read(1)}
    padding = reader.read(-reader.position % 8)
    checksums = data[reader.position // 8 :]
    if padding or not frame.slope or len(checksums) != 4 * -(-payload_size // REGION):
        raise CorruptDataError("damaged data: the catalogue does not add up")
    return Catalogue(replace(frame, shared=shared), wide, members, payload_size, checksums)
