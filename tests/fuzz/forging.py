"""Makes stored bytes that no encoder would write, with checksums that match all the same."""

from contextlib import suppress

from fuzz.building import Pieces
from fuzz.set_checks import FEW, REFUSALS
from many_sets import keys_in
from midset import BitReader, CorruptDataError
from midset._codec.fields import read_frame, read_number
from midset._coder.bundle import Reading, read_short_set
from midset._coder.collection.catalogue import Section, read_catalogue
from midset._coder.collection.envelope import HEADER_SIZE
from midset._coder.collection.format1 import read_old_catalogue
from midset._coder.record import read_members
from midset._collection.layout import COMPILED
from midset._engine.kernel.dispatch import crc32c
from midset._files.native import is_stored
from midset._format.bitvector import is_vector
from midset._format.constants import FAMILY, REGION, bundle_sets
from midset._format.errors import check_count
from midset._format.keys import STRINGS


def repaired(data):
    """What the fuzzer made, changed to get as far into the readers as it can."""
    if not is_stored(data):
        return data
    # The old checksum's last bit is free, so it lets the fuzzer choose.
    if data[0] == FAMILY:
        return reindexed(resealed(data)) if data[-1] & 1 else resealed(data)
    return resealed(_trimmed(data) if data[-1] & 1 and not is_vector(data) else data)


def sealed(body):
    return bytes(body) + crc32c(body).to_bytes(4, "big")


def resealed(data):
    """A set, sequence or collection with each checksum that can be found in it put right."""
    if data[:1] != bytes([FAMILY]):
        return sealed(data[:-4])
    offset = int.from_bytes(data[-12:-4], "big")
    head, body, ending = data[:HEADER_SIZE], data[HEADER_SIZE:offset], data[offset:-12]
    with suppress(CorruptDataError):
        if head[-1:] == b"\1":
            size = read_old_catalogue(len(body), ending).payload_size
            body = body[:size] + sealed(body[size:-4])
        else:
            catalogue = read_catalogue(
                int.from_bytes(head[-1:], "big"), len(body), ending, COMPILED
            )
            size, body = len(body), _resealed_within(body, catalogue)
        regions = [body[i : min(i + REGION, size)] for i in range(0, size, REGION)]
        checksums = b"".join(sealed(region)[-4:] for region in regions)
        ending = ending[: len(ending) - len(checksums)] + checksums
    return head + body + sealed(head + ending + data[-12:-4])[HEADER_SIZE:]


def _resealed_within(body, catalogue):
    """Integer keys are a stored set and an order is a collection, each with its own checksums."""
    parts = [body[slice(*catalogue.span(section))] for section in Section]
    if len(keys := parts[Section.KEYS]) > 5 and keys[0] != STRINGS:
        parts[Section.KEYS] = keys[:1] + sealed(keys[1:-4])
    for section in (Section.ORDER, Section.SET_ORDER):
        if len(sealed_order := resealed(parts[section])) == len(parts[section]):
            parts[section] = sealed_order
    return b"".join(parts)


def reindexed(data):
    """A collection whose payload is taken as it comes, with an index and counts made to fit.

    One changed bit moves all the codewords after it, so without this few changes would be valid.
    """
    with suppress(*REFUSALS):
        if data[HEADER_SIZE - 1 : HEADER_SIZE] in (b"\2", b"\3"):
            return _reindexed(Pieces.of(data)).joined()
    return data


def _reindexed(pieces):
    catalogue, reader = pieces.catalogue, BitReader(pieces.payload + bytes(64))
    sets, frame = catalogue.census.sets, catalogue.stored_frame
    check_count(sets, FEW)
    source = Reading(reader, catalogue.table)
    pivots = [None] * sets if catalogue.pivot == "none" else range(sets)
    if catalogue.pivot == "key":
        keys = keys_in(pieces.keys, sets)
        pivots = list(keys) if keys.as_set else pivots
    firsts, starts, before = [0], [0], [0]
    while firsts[-1] < sets:
        if reader.read(1):
            sizes = [read_number(reader)]
            check_count(sizes[0], FEW)
            read_members(reader, sizes[0], frame)
        else:
            bundle = []
            for number in range(firsts[-1], sets)[: bundle_sets(frame.shift)]:
                bundle.append(read_short_set(source, bundle, pivots[number]))
                check_count(before[-1] + sum(map(len, bundle)), FEW)
            sizes = list(map(len, bundle))
        firsts.append(firsts[-1] + len(sizes))
        starts.append(reader.position)
        before.append(before[-1] + sum(sizes))
    payload = (pieces.payload + bytes(64))[: -(-reader.position // 8)]
    return (
        pieces._replace(payload=payload).indexed(firsts, starts, firsts, before) if sets else pieces
    )


def _trimmed(data):
    """A short set or sequence, cut or lengthened to where its record ends, and so often valid."""
    body = bytearray(data[:-4] + bytes(64))
    with suppress(*REFUSALS):
        reader = BitReader(bytes(body), 8)
        frame, count = read_frame(reader), read_number(reader)
        check_count(count, FEW)
        read_members(reader, count, frame)
        spare = -reader.position % 8
        del body[(reader.position + spare) // 8 :]
        body[-1] &= 0xFF << spare
        return sealed(body)
    return data
