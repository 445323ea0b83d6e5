"""Writes the sets of a spool as a file, a segment at a time."""

from array import array
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import BinaryIO

import numpy as np
from bitarray import bitarray
from numpy.typing import NDArray

from midset._coder.collection.catalogue import (
    Catalogue,
    Census,
    Ordering,
    Pivot,
    Section,
    encode_catalogue,
    ordered_frame,
)
from midset._coder.collection.envelope import ending, header
from midset._coder.collection.index import Index, encode_index
from midset._collection.layout import COMPILED
from midset._collection.parts import Precedent
from midset._collection.writing.bundler import Bundler
from midset._collection.writing.sampling import Fitted, Pivots, fit_collection
from midset._collection.writing.spool import Segment, Spool
from midset._engine.bundles.rules import Rules
from midset._engine.fields import Framing
from midset._engine.kernel.dispatch import crc32c
from midset._format.constants import FARTHEST_BASE, REGION
from midset._format.frame import Frame
from midset._host import progress
from midset._host.workers import in_order

_LANDMARK_BITS = 1 << 16  # of payload between two landmarks at least, so that they cost little


@dataclass(frozen=True)
class Facts:
    """What a file says besides its sets."""

    frame: Frame  # this and the largest member are in the caller's own ids
    largest: int
    columns: int | None = None
    keys: bytes = b""
    key_pivots: NDArray[np.uint64] | None = None
    ordering: Ordering = "none"
    order: bytes = b""
    ordered: int = 0  # the ids in the order
    precedent: Precedent | None = None
    reach: int = FARTHEST_BASE
    tagged: Mapping[Section, Iterable[bytes]] = field(default_factory=dict)  # read at each write


class _RegionWriter:
    """Passes bytes on to the file, and keeps the checksum of each region."""

    def __init__(self, file: BinaryIO) -> None:
        self.size = 0
        self._file = file
        self._checksums: list[int] = []

    def write(self, data: bytes) -> int:
        self._file.write(data)
        rest = memoryview(data)
        while rest:
            if self.size % REGION == 0:
                self._checksums.append(0)
            part = rest[: REGION - self.size % REGION]
            self._checksums[-1] = crc32c(part, self._checksums[-1])
            self.size, rest = self.size + len(part), rest[len(part) :]
        return len(data)

    def checksums(self) -> bytes:
        return b"".join(checksum.to_bytes(4, "big") for checksum in self._checksums)


def write_file(file: BinaryIO, spool: Spool, facts: Facts, threads: int) -> int:
    """Returns the size of the body."""
    frame, largest = facts.frame, facts.largest
    if facts.ordered:
        frame, largest = ordered_frame(facts.ordered, frame.shift), facts.ordered - 1
    pivots = _pivots(facts.key_pivots)
    fitted = fit_collection(spool, frame, largest, facts.reach, pivots, facts.precedent, threads)

    version = 3 if facts.tagged or facts.reach != FARTHEST_BASE else 2
    file.write(header(version))
    body = _RegionWriter(file)
    index = _write_payload(body, spool, fitted, pivots[fitted.pivot], threads)
    index_section = encode_index(index, COMPILED)
    for section in (index_section, facts.keys, facts.order):
        body.write(section)
    tagged = {tag: sum(map(body.write, facts.tagged[tag])) for tag in sorted(facts.tagged)}

    entries, landmarks = len(index.firsts) - 1 if spool.sets else 0, len(index.landmarks) - 2
    sizes = int(index.starts[-1]), len(index_section), len(facts.keys), len(facts.order)
    catalogue = Catalogue(
        replace(facts.frame, shared=fitted.frame.shared),
        facts.largest,
        Census(spool.sets, spool.members, entries, landmarks, *sizes, facts.ordered),
        facts.columns,
        facts.ordering,
        fitted.pivot,
        fitted.table.rules,
        body.checksums(),
        facts.reach,
        tagged,
    )
    file.write(ending(encode_catalogue(catalogue, COMPILED), body.size, version, COMPILED))
    return body.size


def _pivots(keys: NDArray[np.uint64] | None) -> dict[Pivot, Pivots | None]:
    pivots: dict[Pivot, Pivots | None] = {
        "none": None,
        "number": lambda numbers: numbers.view(np.uint64),
    }
    if keys is not None:
        pivots["key"] = keys.__getitem__
    return pivots


def _write_payload(
    body: _RegionWriter, spool: Spool, fitted: Fitted, pivots: Pivots | None, threads: int
) -> Index:
    code = partial(_code, Rules(fitted.table), Framing(fitted.frame), pivots)
    firsts, starts, landmarks, members_before = (array("q", [0]) for _ in Index._fields)
    unwritten, bits, landmark_bits = bitarray(endian="big"), 0, 0
    for summary, (data, length, entries) in zip(
        spool.summaries, in_order(code, spool, threads), strict=True
    ):
        progress.report(
            "coding", summary.first + summary.members_before, spool.sets + spool.members
        )
        if bits - landmark_bits >= _LANDMARK_BITS:
            landmarks.append(summary.first)
            members_before.append(summary.members_before)
            landmark_bits = bits
        pairs = np.frombuffer(entries, np.int64).reshape(-1, 2)[0 if bits else 1 :]
        firsts.frombytes((pairs[:, 0] + summary.first).tobytes())
        starts.frombytes((pairs[:, 1] + bits).tobytes())
        unwritten.frombytes(data)
        del unwritten[bits % 8 + length :]
        bits += length
        whole = len(unwritten) - bits % 8
        body.write(unwritten[:whole].tobytes())
        del unwritten[:whole]
    body.write(unwritten.tobytes())
    arrays = firsts, starts, landmarks, members_before
    for words, total in zip(arrays, (spool.sets, bits, spool.sets, spool.members), strict=True):
        words.append(total)
    return Index(*(np.frombuffer(words, np.int64) for words in arrays))


def _code(
    rules: Rules, framing: Framing, pivots: Pivots | None, segment: Segment
) -> tuple[bytes, int, bytes]:
    batch, start = segment.batch, 0
    centres = pivots(segment.first + np.arange(len(batch), dtype=np.int64)) if pivots else None
    bundler = Bundler(rules, framing, batch.offsets, batch.values, centres)
    for row in segment.unexpanded:
        bundler.code(start, row)
        bundler.code_alone(row, segment.source(row))
        start = row + 1
    bundler.code(start, len(batch))
    return bundler.result()
