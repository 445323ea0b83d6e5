"""The entries of the payload: a 1 and one record, or a 0 and a bundle of short sets."""

from collections.abc import Callable, Sequence

from bitarray import bitarray

from midset._codec.fields import read_number
from midset._codec.streams import BitReader, BitWriter
from midset._coder.bundle import Members, Reading, Writing, read_short_set, write_short_set
from midset._coder.collection.catalogue import Catalogue
from midset._coder.record import Runs, encode_record, level_runs, read_members
from midset._format.constants import bundle_sets
from midset._format.errors import insist
from midset._format.frame import Frame

# Given a set and those within its reach, says how many sets back its base is, or 0 for none.
BaseFinder = Callable[[Members, Sequence[Members]], int]


def encode_lone_entry(members: Members, catalogue: Catalogue) -> bitarray:
    return bitarray("1") + encode_record(level_runs(members), catalogue.stored_frame, 0)


def encode_bundle(
    sets: list[Members], pivots: Sequence[int | None], catalogue: Catalogue, find_base: BaseFinder
) -> bitarray:
    out = Writing(BitWriter(), catalogue.table)
    out.writer.write(0, 1)
    for i, (members, pivot) in enumerate(zip(sets, pivots, strict=True)):
        back = find_base(members, sets[max(i - catalogue.reach, 0) : i])
        write_short_set(out, members, sets[:i], back, pivot)
    return out.writer.bits()


def read_entry(
    reader: BitReader, stop: int, pivots: Sequence[int | None], catalogue: Catalogue
) -> list[Runs]:
    """An entry that ends at bit `stop`, and has a set for each of the pivots."""
    alone = reader.read(1)
    most = 1 if alone else bundle_sets(catalogue.frame.shift)
    insist(len(pivots) <= most, "the index does not match the payload")
    if alone:
        return [read_record_to(reader, stop, catalogue.stored_frame)]
    source = Reading(reader, catalogue.table)
    bundle: list[Members] = []
    for pivot in pivots:
        bundle.append(read_short_set(source, bundle, pivot))
    insist(reader.position == stop, "a bundle of sets does not add up")
    return [level_runs(members) for members in bundle]


def read_record_to(reader: BitReader, stop: int, frame: Frame) -> Runs:
    """A record that must end at bit `stop`."""
    runs = read_members(reader, read_number(reader), frame)
    insist(reader.position == stop, "a set does not end where the next begins")
    return runs
