"""The stored form of one set or sequence: a header, a record and a checksum."""

from midset._codec.fields import (
    read_frame,
    read_number,
    write_frame,
)
from midset._codec.streams import BitReader, BitWriter
from midset._coder.record import Runs, encode_record, expand, read_members
from midset._format.constants import FAMILY, VERSION
from midset._format.errors import (
    CorruptDataError,
    LimitError,
    check_count,
    check_first_byte,
    insist,
)
from midset._format.frame import Frame

_CASTAGNOLI = 0x82F63B78


def encode(runs: Runs, frame: Frame, forced: int | None) -> bytes:
    writer = BitWriter()
    writer.write(FAMILY + VERSION, 8)
    write_frame(writer, frame)
    data = (writer.bits() + encode_record(runs, frame, forced)).tobytes()
    return data + crc32c(data).to_bytes(4, "big")


def decode(data: bytes, max_count: int) -> tuple[Runs, Frame]:
    check_first_byte(data[0] if data else None)
    body = data[:-4]
    if len(data) < 5 or crc32c(body) != int.from_bytes(data[-4:], "big"):
        raise CorruptDataError("damaged data: the checksum does not match")
    reader = BitReader(body, 8)
    frame = read_frame(reader)
    count = read_number(reader)
    check_count(count, max_count)
    runs = read_members(reader, count, frame)
    spare = 8 * len(body) - reader.position
    if spare >= 8 or reader.read(spare):
        raise CorruptDataError("damaged data: it goes on after its end")
    return runs, frame


def decode_part(data: bytes, slope: int, most: int) -> list[int]:
    """The members of a set or sequence within a collection, which allows it `most` of them."""
    try:
        runs, frame = decode(data, most)
    except LimitError as error:
        raise CorruptDataError(f"damaged data: a part of it is too long ({error})") from None
    insist(frame.slope == slope, "a set stands for a sequence, or a sequence for a set")
    members: list[int] = expand(runs, slope).tolist()
    return members


def _remainder(byte: int) -> int:
    for _ in range(8):
        byte = byte >> 1 ^ _CASTAGNOLI * (byte & 1)
    return byte


_REMAINDERS = [_remainder(byte) for byte in range(256)]


def crc32c(data: bytes) -> int:
    crc = 0xFFFFFFFF
    for byte in data:
        crc = crc >> 8 ^ _REMAINDERS[(crc ^ byte) & 0xFF]
    return crc ^ 0xFFFFFFFF
