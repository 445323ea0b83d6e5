"""Writes a collection in bounded memory.

The sets arrive once, but the shared models must be known before the first is coded. So they are
compressed quickly into a temporary file, the models are fitted to a sample of that, and a second
pass codes them for good.
"""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from mmap import ACCESS_READ, mmap
from tempfile import TemporaryFile
from typing import BinaryIO

import numpy as np

from midset._codec.streams import BitWriter
from midset._collection.catalogue import HEADER, Catalogue, encode_catalogue
from midset._engine.decoder.stored import Stored
from midset._engine.encoder.bare import CostTally, take_bytes, write_record
from midset._engine.encoder.inputs import stored_source
from midset._engine.encoder.sources import Source
from midset._engine.fields import Framing
from midset._engine.kernel.dispatch import crc32c
from midset._format.constants import MAX_MEMBERS, REGION, SHARED_DEPTHS
from midset._format.errors import LimitError
from midset._format.frame import Frame, frame_of
from midset._format.tuning import fit
from midset._sets.options import encode
from midset._sets.values import Values, as_source

_SAMPLED = 512  # sets of each size, at most
_FEWEST_SHARERS = 4  # a model for fewer columns than this would not earn its own bits
_INDEX_BLOCK = 128


class _EvenSample:
    """Every 2**k-th of the places offered, for the least k that keeps them few."""

    def __init__(self) -> None:
        self.places: list[int] = []
        self._offered, self._stride = 0, 1

    def offer(self, place: int) -> None:
        if self._offered % self._stride == 0:
            self.places.append(place)
            if len(self.places) > _SAMPLED:
                self.places, self._stride = self.places[::2], 2 * self._stride
        self._offered += 1


class _Spool:
    """The sets so far, on disk, and what is known about them."""

    def __init__(self, file: BinaryIO) -> None:
        self.members = self.largest = self._size = 0
        self._file = file
        self._samples: defaultdict[int, _EvenSample] = defaultdict(_EvenSample)

    def add(self, source: Source) -> None:
        self.members += source.count
        self.largest = max(self.largest, source.largest)
        if self.members > MAX_MEMBERS:
            raise LimitError(f"a collection can have at most {MAX_MEMBERS:,} members in all")
        # Short sets far outnumber long ones, so each size has a sample of its own.
        if source.runs.bit_length() <= SHARED_DEPTHS:
            self._samples[source.runs.bit_length()].offer(self._size)
        data = encode(source, None, None, "flat")
        self._size += self._file.write(len(data).to_bytes(8, "little")) + self._file.write(data)

    def sample(self) -> Iterator[Source]:
        data = self._mapped()
        for place in sorted(place for each in self._samples.values() for place in each.places):
            yield _entry(data, place)[0]

    def everything(self) -> Iterator[Source]:
        data, place = self._mapped(), 0
        while place < self._size:
            source, place = _entry(data, place)
            yield source

    def _mapped(self) -> memoryview:
        self._file.flush()
        return memoryview(mmap(self._file.fileno(), 0, access=ACCESS_READ) if self._size else b"")


def _entry(spooled: memoryview, place: int) -> tuple[Source, int]:
    """The set at a place in the spool, and the place of the next."""
    stored, end = Stored(), place + 8 + int.from_bytes(spooled[place : place + 8], "little")
    stored._open(spooled[place + 8 : end])
    return stored_source(stored, 0, len(stored)), end


class _Payload:
    """Passes records on to the file, and keeps the checksum of each region."""

    def __init__(self, file: BinaryIO) -> None:
        self.writer, self.size = BitWriter(), 0
        self._file = file
        self._checksums: list[int] = []

    def flush(self) -> None:
        data = memoryview(take_bytes(self.writer))
        self._file.write(data)
        while data:
            if self.size % REGION == 0:
                self._checksums.append(0)
            part = data[: REGION - self.size % REGION]
            self._checksums[-1] = crc32c(part, self._checksums[-1])
            self.size, data = self.size + len(part), data[len(part) :]

    def finish(self) -> bytes:
        """Pad the last byte, and return the checksums."""
        self.writer.write(0, -self.writer.position % 8)
        self.flush()
        return b"".join(checksum.to_bytes(4, "big") for checksum in self._checksums)


def write_collection(
    file: BinaryIO, sets: Iterable[Values], universe: int | None, shift: int, folder: str | None
) -> None:
    """`folder` is the best place for temporary files, if there is one."""
    with _temporary(folder) as spooled, _temporary(folder) as offsets:
        spool = _Spool(spooled)
        for number, values in enumerate(sets):
            spool.add(_source_of(values, universe, number))
        frame = _with_shared_models(frame_of(1, spool.largest, universe, shift), spool.sample())

        file.write(HEADER)
        payload, framing, offset = _Payload(file), Framing(frame), 0
        for source in spool.everything():
            offsets.write(offset.to_bytes(8, "little"))
            offset += write_record(payload.writer, source, framing, True)
            if payload.writer.position >= 8 * REGION:
                payload.flush()
        checksums = payload.finish()
        offsets.write(offset.to_bytes(8, "little"))
        index = _encode_index(offsets)

    catalogue = Catalogue(frame, spool.largest >= 2**32, spool.members, payload.size, checksums)
    file.write(index)
    file.write(encode_catalogue(catalogue, len(HEADER) + payload.size + len(index)))


def _temporary(folder: str | None) -> BinaryIO:
    # The system's own folder may be small, or held in memory.
    if folder is not None and not os.path.realpath(folder).startswith("/dev"):
        with suppress(OSError):
            return TemporaryFile(dir=folder)
    return TemporaryFile()


def _source_of(values: Values, universe: int | None, number: int) -> Source:
    try:
        return as_source(values, universe)
    except (TypeError, ValueError) as error:
        error.args = (f"set {number}: {error}",)
        raise


def _with_shared_models(frame: Frame, sample: Iterable[Source]) -> Frame:
    tally, framing = CostTally(), Framing(frame)
    for source in sample:
        tally.add(source, framing)
    costs = tally.costs(_FEWEST_SHARERS)
    return replace(frame, shared={key: fit(table) for key, table in costs.items()})


def _encode_index(offsets: BinaryIO) -> bytes:
    offsets.flush()
    return encode(as_source(np.memmap(offsets, "<u8", "r"), slope=0), None, _INDEX_BLOCK, None)
