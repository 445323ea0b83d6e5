"""The catalogue of format 2, which is all that opening a file has to read; see docs/format.md."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, get_args

from midset._codec.fields import (
    read_frame,
    read_number,
    read_shared,
    write_frame,
    write_number,
    write_shared,
)
from midset._codec.streams import BitReader, BitWriter
from midset._format.constants import MAX_ORDERED, MAX_ORDERED_PER_BYTE
from midset._format.contexts import CONTEXTS
from midset._format.errors import CorruptDataError
from midset._format.frame import Frame, frame_of
from midset._format.models import BUILT_IN, BUNDLE_RULES
from midset._sets.embedding import read_set, write_set

Pivot = Literal["none", "number", "key"]
Ordering = Literal["none", "declined", "ids", "graph"]  # declined: asked for, but no smaller

FIRST_RULE = BUILT_IN["flat"][0]  # the table is told by its changes, starting from this


class Counts(NamedTuple):
    sets: int
    members: int
    entries: int  # of the index
    landmarks: int
    payload_bits: int
    index_size: int  # these three in bytes
    keys_size: int
    order_size: int
    ordered: int  # the ids in the order

    @property
    def sections(self) -> list[int]:
        """The sizes of the payload, the index, the keys and the order."""
        return [-(-self.payload_bits // 8), self.index_size, self.keys_size, self.order_size]


@dataclass(frozen=True)
class Catalogue:
    frame: Frame  # this and the largest member are in the caller's own ids
    largest: int
    counts: Counts
    columns: int | None
    ordering: Ordering
    pivot: Pivot
    rules: bytes
    checksums: bytes  # four for each region of the body

    @property
    def stored_largest(self) -> int:
        return self.counts.ordered - 1 if self.counts.ordered else self.largest

    @property
    def stored_frame(self) -> Frame:
        if not self.counts.ordered:
            return self.frame
        return replace(
            ordered_frame(self.counts.ordered, self.frame.shift), shared=self.frame.shared
        )


def ordered_frame(ordered: int, shift: int) -> Frame:
    """The frame of the records, where their ids are places in an order."""
    return frame_of(1, ordered - 1, ordered, shift)


def may_order(ordered: int, body_size: int) -> bool:
    return ordered <= min(MAX_ORDERED, MAX_ORDERED_PER_BYTE * body_size)


def encode_catalogue(catalogue: Catalogue) -> bytes:
    writer = BitWriter()
    write_frame(writer, catalogue.frame)
    writer.write_balanced(catalogue.largest, catalogue.frame.ceiling + 1)
    for count in catalogue.counts:
        write_number(writer, count)
    writer.write(catalogue.columns is not None, 1)
    if catalogue.columns is not None:
        write_number(writer, catalogue.columns)
    writer.write(get_args(Ordering).index(catalogue.ordering), 2)
    writer.write_balanced(get_args(Pivot).index(catalogue.pivot), 3)
    write_shared(writer, catalogue.frame.shared)
    _write_table(writer, catalogue.rules)
    return writer.bits().tobytes() + catalogue.checksums


def read_catalogue(data: bytes, body_size: int) -> Catalogue:
    reader = BitReader(data)
    frame = read_frame(reader)
    largest = reader.read_balanced(frame.ceiling + 1)
    counts = Counts(*(read_number(reader) for _ in Counts._fields))
    columns = read_number(reader) if reader.read(1) else None
    ordering, pivot = get_args(Ordering)[reader.read(2)], get_args(Pivot)[reader.read_balanced(3)]
    frame, rules = replace(frame, shared=read_shared(reader)), _read_table(reader)
    padding = reader.read(-reader.position % 8)
    checksums = data[reader.position // 8 :]
    catalogue = Catalogue(frame, largest, counts, columns, ordering, pivot, rules, checksums)
    if padding or not _adds_up(catalogue, body_size):
        raise CorruptDataError("damaged data: the catalogue does not add up")
    return catalogue


def _adds_up(catalogue: Catalogue, body_size: int) -> bool:
    """Each entry and each set takes a bit or more, which bounds what they make us allocate."""
    counts, is_ordered = catalogue.counts, catalogue.ordering in ("ids", "graph")
    return (
        catalogue.frame.slope == 1
        and sum(counts.sections) == body_size
        and counts.landmarks
        <= counts.entries
        <= counts.sets
        <= counts.payload_bits - counts.entries
        and bool(counts.entries) == bool(counts.payload_bits)
        and (counts.members > 0 or catalogue.largest == counts.ordered == 0)
        and (counts.sets > 0 or counts.members == 0)
        and (
            catalogue.columns is None or catalogue.columns > catalogue.largest or not counts.members
        )
        and (catalogue.pivot != "key" or counts.keys_size > 0)
        and is_ordered == bool(counts.ordered) == bool(counts.order_size)
        and (catalogue.ordering != "graph" or counts.ordered == counts.sets)
        and may_order(counts.ordered, body_size)
    )


def _write_table(writer: BitWriter, rules: bytes) -> None:
    before = bytes([FIRST_RULE]) + rules
    changes = [context for context, rule in enumerate(rules) if rule != before[context]]
    write_number(writer, len(changes))
    write_set(writer, changes, CONTEXTS)
    for context in changes:
        writer.write_balanced(rules[context], BUNDLE_RULES)


def _read_table(reader: BitReader) -> bytes:
    count = read_number(reader)
    if count > CONTEXTS:
        raise CorruptDataError("damaged data: the table has more rules than contexts")
    rules, rule = b"", FIRST_RULE
    for context in read_set(reader, count, CONTEXTS).tolist():
        rules, rule = rules.ljust(context, bytes([rule])), reader.read_balanced(BUNDLE_RULES)
    return rules.ljust(CONTEXTS, bytes([rule]))
