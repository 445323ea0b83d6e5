"""The catalogue of formats 2 and 3, which is all that opening a file has to read."""

from dataclasses import dataclass, field, replace
from enum import IntEnum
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
from midset._coder.collection.toolkit import PYTHON, Toolkit
from midset._format.constants import (
    FARTHEST_BASE,
    LONGEST_REACH,
    MAX_ORDERED,
    MAX_ORDERED_PER_BYTE,
    REGION,
)
from midset._format.contexts import CONTEXTS, RuleTable
from midset._format.errors import CorruptDataError, insist
from midset._format.frame import Frame, frame_of
from midset._format.models import BUILT_IN, BUNDLE_RULES

Pivot = Literal["none", "number", "key"]
Ordering = Literal["none", "declined", "ids", "graph"]  # declined: asked for, but no smaller

FIRST_RULE = BUILT_IN["flat"][0]  # the table is told by its changes, starting from this


class Section(IntEnum):
    """The parts of the body, in their order. Those after ORDER have these numbers as tags."""

    PAYLOAD = 0
    INDEX = 1
    KEYS = 2
    ORDER = 3
    SET_ORDER = 4
    COUNTS = 5
    COUNTS_INDEX = 6


class Census(NamedTuple):
    sets: int
    members: int
    entries: int  # of the index
    landmarks: int
    payload_bits: int
    index_size: int  # these three in bytes
    keys_size: int
    order_size: int
    ordered: int  # the ids in the order


@dataclass(frozen=True)
class Catalogue:
    frame: Frame  # this and the largest member are in the caller's own ids
    largest: int
    census: Census
    columns: int | None
    ordering: Ordering
    pivot: Pivot
    rules: bytes
    checksums: bytes  # four for each region of the body
    reach: int = FARTHEST_BASE
    tagged: dict[Section, int] = field(default_factory=dict)  # their sizes in bytes

    @property
    def version(self) -> int:
        """The oldest format that can say all this."""
        return 3 if self.tagged or self.reach != FARTHEST_BASE else 2

    @property
    def sizes(self) -> list[int]:
        """The bytes of each section."""
        census = self.census
        fixed = -(-census.payload_bits // 8), census.index_size, census.keys_size, census.order_size
        return [*fixed, *(self.tagged.get(tag, 0) for tag in Section if tag > Section.ORDER)]

    def span(self, section: Section) -> tuple[int, int]:
        """Where a section starts and stops in the body."""
        sizes = self.sizes
        return sum(sizes[:section]), sum(sizes[: section + 1])

    @property
    def table(self) -> RuleTable:
        """Its largest member is a stored id."""
        ordered = self.census.ordered
        return RuleTable(ordered - 1 if ordered else self.largest, self.rules, self.reach)

    @property
    def stored_frame(self) -> Frame:
        if not self.census.ordered:
            return self.frame
        return replace(
            ordered_frame(self.census.ordered, self.frame.shift), shared=self.frame.shared
        )


def ordered_frame(ordered: int, shift: int) -> Frame:
    """The frame of the records, where their ids are places in an order."""
    return frame_of(1, ordered - 1, ordered, shift)


def may_order(ordered: int, body_size: int) -> bool:
    return ordered <= min(MAX_ORDERED, MAX_ORDERED_PER_BYTE * body_size)


def encode_catalogue(catalogue: Catalogue, toolkit: Toolkit = PYTHON) -> bytes:
    writer = BitWriter()
    write_frame(writer, catalogue.frame)
    writer.write_balanced(catalogue.largest, catalogue.frame.ceiling + 1)
    for number in catalogue.census:
        write_number(writer, number)
    writer.write(catalogue.columns is not None, 1)
    if catalogue.columns is not None:
        write_number(writer, catalogue.columns)
    writer.write(get_args(Ordering).index(catalogue.ordering), 2)
    writer.write_balanced(get_args(Pivot).index(catalogue.pivot), 3)
    write_shared(writer, catalogue.frame.shared)
    _write_rule_table(writer, catalogue.rules, toolkit)
    if catalogue.version >= 3:
        writer.write_balanced(catalogue.reach, LONGEST_REACH + 1)
        write_number(writer, len(catalogue.tagged))
        for tag, size in sorted(catalogue.tagged.items()):
            write_number(writer, tag)
            write_number(writer, size)
    return writer.bits().tobytes() + catalogue.checksums


def read_catalogue(
    version: int, body_size: int, data: bytes, toolkit: Toolkit = PYTHON
) -> Catalogue:
    """The first three arguments are what `split_file` gives."""
    insist(version >= 2, "a collection within a collection is of format 1")
    reader = BitReader(data)
    frame = read_frame(reader)
    largest = reader.read_balanced(frame.ceiling + 1)
    census = Census(*(read_number(reader) for _ in Census._fields))
    columns = read_number(reader) if reader.read(1) else None
    ordering, pivot = get_args(Ordering)[reader.read(2)], get_args(Pivot)[reader.read_balanced(3)]
    frame, rules = replace(frame, shared=read_shared(reader)), _read_rule_table(reader, toolkit)
    reach = reader.read_balanced(LONGEST_REACH + 1) if version >= 3 else FARTHEST_BASE
    tagged = _read_tags(reader) if version >= 3 else {}
    padding = reader.read(-reader.position % 8)
    checksums = data[reader.position // 8 :]
    catalogue = Catalogue(
        frame, largest, census, columns, ordering, pivot, rules, checksums, reach, tagged
    )
    insist(not padding and all(_conditions(catalogue, body_size)), "the catalogue does not add up")
    return catalogue


def _conditions(catalogue: Catalogue, body_size: int) -> list[bool]:
    census, tagged, columns = catalogue.census, catalogue.tagged, catalogue.columns
    is_graph, moves_sets = catalogue.ordering == "graph", Section.SET_ORDER in tagged
    return [
        catalogue.frame.slope == 1,
        sum(catalogue.sizes) == body_size,
        len(catalogue.checksums) == 4 * -(-body_size // REGION),
        # Each entry and each set takes a bit or more, which bounds what they make us allocate.
        census.landmarks <= census.entries <= census.sets <= census.payload_bits - census.entries,
        bool(census.entries) == bool(census.payload_bits),
        census.members > 0 or catalogue.largest == census.ordered == 0,
        census.sets > 0 or census.members == 0,
        columns is None or columns > catalogue.largest or not census.members,
        catalogue.pivot != "key" or (census.keys_size > 0 and not moves_sets),
        (catalogue.ordering in ("ids", "graph")) == bool(census.ordered) == bool(census.order_size),
        not is_graph or census.ordered == census.sets,
        may_order(census.ordered, body_size),
        not moves_sets or (0 < census.sets <= MAX_ORDERED and not is_graph),
        (Section.COUNTS in tagged) == (Section.COUNTS_INDEX in tagged),
    ]


def _write_rule_table(writer: BitWriter, rules: bytes, toolkit: Toolkit) -> None:
    before = bytes([FIRST_RULE]) + rules
    changes = [context for context, rule in enumerate(rules) if rule != before[context]]
    write_number(writer, len(changes))
    toolkit.write_embedded(writer, changes, CONTEXTS)
    for context in changes:
        writer.write_balanced(rules[context], BUNDLE_RULES)


def _read_rule_table(reader: BitReader, toolkit: Toolkit) -> bytes:
    count = read_number(reader)
    insist(count <= CONTEXTS, "the table has more rules than contexts")
    rules, rule = b"", FIRST_RULE
    for context in toolkit.read_embedded(reader, count, CONTEXTS).tolist():
        rules, rule = rules.ljust(context, bytes([rule])), reader.read_balanced(BUNDLE_RULES)
    return rules.ljust(CONTEXTS, bytes([rule]))


def _read_tags(reader: BitReader) -> dict[Section, int]:
    tagged: dict[Section, int] = {}
    for _ in range(read_number(reader)):
        tag = read_number(reader)
        if tag > max(Section):
            raise CorruptDataError(
                f"this has a section with the tag {tag}, and this release reads tags up to "
                f"{max(Section):d}: upgrade midset"
            )
        insist(tag > max(tagged, default=Section.ORDER), "the sections are out of order")
        tagged[Section(tag)] = read_number(reader)
    return tagged
