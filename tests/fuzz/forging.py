"""Makes stored bytes that no encoder would write, with checksums that match all the same."""

from contextlib import suppress

from midset import BitReader, CorruptDataError, LimitError
from midset._codec.fields import read_frame, read_number
from midset._coder.record import read_members
from midset._collection import catalogue
from midset._collection.envelope import HEADER_SIZE
from midset._collection.format1 import contents as format1
from midset._engine.kernel.dispatch import crc32c
from midset._files.native import is_stored
from midset._format.constants import FAMILY, REGION
from midset._format.errors import check_count

# The Python engine takes about ten milliseconds for this many members.
FEW = 600


def repaired(data):
    """What the fuzzer made, changed to get as far into the readers as it can."""
    if not is_stored(data):
        return data
    # The old checksum's last bit is free, so it lets the fuzzer choose.
    return resealed(_trimmed(data) if data[0] != FAMILY and data[-1] & 1 else data)


def sealed(body):
    return bytes(body) + crc32c(body).to_bytes(4, "big")


def resealed(data):
    """A set, sequence or collection with each checksum that can be found in it put right."""
    if data[:1] != bytes([FAMILY]):
        return sealed(data[:-4])
    offset = int.from_bytes(data[-12:-4], "big")
    head, body, ending = data[:HEADER_SIZE], data[HEADER_SIZE:offset], data[offset:-12]
    with suppress(CorruptDataError):
        if head[-1] == 1:
            size = format1.read_catalogue(ending).payload_size
            body = body[:size] + sealed(body[size:-4])
        else:
            size = sum(catalogue.read_catalogue(ending, len(body)).counts.sections)
        regions = [body[i : min(i + REGION, size)] for i in range(0, size, REGION)]
        checksums = b"".join(sealed(region)[-4:] for region in regions)
        ending = ending[: len(ending) - len(checksums)] + checksums
    return head + body + sealed(head + ending + data[-12:-4])[HEADER_SIZE:]


def _trimmed(data):
    """A short set or sequence, cut or lengthened to where its record ends, and so often valid."""
    body = bytearray(data[:-4] + bytes(64))
    with suppress(CorruptDataError, LimitError):
        reader = BitReader(bytes(body), 8)
        frame, count = read_frame(reader), read_number(reader)
        check_count(count, FEW)
        read_members(reader, count, frame)
        spare = -reader.position % 8
        del body[(reader.position + spare) // 8 :]
        body[-1] &= 0xFF << spare
        return sealed(body)
    return data
