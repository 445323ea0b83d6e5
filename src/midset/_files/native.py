"""Opens stored bytes as whatever they hold."""

from typing import TYPE_CHECKING

from midset._collection.collection import Collection
from midset._engine.decoder.stored import Stored
from midset._engine.kernel.dispatch import crc32c
from midset._format.constants import COLLECTION_MAGIC, FAMILY
from midset._sets.sequence import MidSequence
from midset._sets.set import MidSet

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer


def is_stored(head: bytes) -> bool:
    """Whether data that starts like this is midset's own, in any version."""
    return bool(head) and head[0] & 0xF0 == FAMILY


def is_surely_stored(head: bytes) -> bool:
    """Whether it has a collection's magic, or is a whole set or sequence with its checksum."""
    if head.startswith(COLLECTION_MAGIC) and head[len(COLLECTION_MAGIC) :][:1] < b"\t":
        return True
    return is_stored(head) and crc32c(head[:-4]).to_bytes(4, "big") == head[-4:]


def load(buffer: "ReadableBuffer") -> MidSet | MidSequence | Collection:
    if memoryview(buffer).cast("B")[:1] == bytes([FAMILY]):
        return Collection.from_bytes(buffer)
    stored = Stored()
    stored._open(buffer)
    return MidSet.from_bytes(buffer) if stored._slope else MidSequence.from_bytes(buffer)
