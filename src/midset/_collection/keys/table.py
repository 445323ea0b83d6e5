"""Writes a collection's keys, and finds one among them. `_coder/keys` defines their form."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import partial
from itertools import islice
from operator import lt
from typing import Any, ClassVar

import numpy as np

from midset._codec.fields import read_frame, read_number, write_number
from midset._codec.streams import BitReader, BitWriter
from midset._coder.keys.fitting import fit_tables
from midset._collection.parts import Keys
from midset._engine.fields import Framing
from midset._engine.keys.reading import Blocks, Codebook
from midset._engine.keys.writing import count_events, write_blocks, write_tables
from midset._engine.query.batches import Flattened
from midset._engine.query.searchable import as_integer
from midset._engine.regions.body import CheckedBody
from midset._engine.regions.sets import LazySet, Partition
from midset._format.constants import FAMILY, VERSION
from midset._format.errors import CorruptDataError, insist
from midset._format.keys import BIAS, BLOCK, CONTEXTS, SIGNED, STRINGS, UNSIGNED
from midset._sets.embedding import read_set, write_set
from midset._sets.set import MidSet

_CHUNK = 16 * BLOCK
_USUAL_TABLES = 1 << 14  # bytes
_LONGEST_HEADER = 32  # the bytes of a stored set up to the end of its count
_CHECKSUM_SIZE = 4


class KeyTable(ABC):
    """Ascending keys, read where they lie. Threads can share a table."""

    kind: ClassVar[type[str] | type[int]]
    as_set: LazySet | None = None  # the keys themselves, if they are integers and none is negative

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def find(self, key: object) -> int | None:
        """The position of a key, or None."""

    @abstractmethod
    def between(self, start: int, stop: int) -> list[Any]:
        """The keys at the positions from `start` up to `stop`, or up to the last."""

    @abstractmethod
    def all(self) -> Keys:
        """Every key, as `encode_keys` takes them."""

    @abstractmethod
    def verify(self) -> None:
        """Decode every key. Damage raises `CorruptDataError`."""

    def __iter__(self) -> Iterator[Any]:
        starts = range(0, len(self), _CHUNK)
        return Flattened(self.between(start, start + _CHUNK) for start in starts)

    def __reversed__(self) -> Iterator[Any]:
        starts = reversed(range(0, len(self), _CHUNK))
        return Flattened(self.between(start, start + _CHUNK)[::-1] for start in starts)


def encode_keys(keys: Keys) -> bytes:
    # Keys out of order would be stored without complaint, and lead to the wrong sets.
    if not _rises(keys):
        raise ValueError("keys must be ascending and distinct")
    if isinstance(keys, list):
        return bytes([STRINGS]) + _encode_strings(keys)
    if len(keys) and keys[0] < 0:
        return bytes([SIGNED]) + bytes(MidSet(keys.view(np.uint64) ^ np.uint64(BIAS)))
    return bytes([UNSIGNED]) + bytes(MidSet(keys))


def open_keys(body: CheckedBody, start: int, stop: int, count: int) -> KeyTable:
    """Open the section of `count` keys that has the bytes from `start` up to `stop`."""
    kind = body.part(start, start + 1)[0] if start < stop else None
    insist(kind in (UNSIGNED, SIGNED, STRINGS), "the keys are of no known kind")
    if kind == STRINGS:
        return _Strings(body, start + 1, stop, count)
    return _Integers(body, start + 1, stop, count, BIAS if kind == SIGNED else 0)


def _rises(keys: Keys) -> bool:
    if isinstance(keys, list):
        return all(map(lt, keys, islice(keys, 1, None)))
    return bool((keys[:-1] < keys[1:]).all())


def _encode_strings(keys: list[str]) -> bytes:
    tables = fit_tables(*count_events(keys))
    contexts, writer, area = tables.contexts.tolist(), BitWriter(), BitWriter()
    write_number(writer, len(contexts))
    write_set(writer, tables.contexts, CONTEXTS)
    start = writer.position
    write_tables(writer, tables)
    starts = write_blocks(area, keys, Codebook(BitReader(writer.bits(), start), contexts))
    write_number(writer, area.position)
    write_set(writer, starts[1:], area.position)
    return (writer.bits() + area.bits()).tobytes()


class _Strings(KeyTable):
    kind = str

    def __init__(self, body: CheckedBody, start: int, stop: int, count: int) -> None:
        book, size, position = _read_codebook(body, start, stop)
        blocks, misfit = -(-count // BLOCK), "the keys do not fit their section"
        insist(blocks <= size <= (8 * (stop - start) if count else 0), misfit)
        bounds = Partition(body, position, 8 * stop, max(blocks - 1, 0), size)
        self._spare = 8 * stop - bounds.end - size
        insist(0 <= self._spare < 8, misfit)
        self._body, self._stop = body, stop
        self._count, self._blocks = count, Blocks(count, book, bounds)

    def __len__(self) -> int:
        return self._count

    def find(self, key: object) -> int | None:
        return self._blocks.find(key) if isinstance(key, str) else None

    def between(self, start: int, stop: int) -> list[str]:
        return self._blocks.between(start, stop)

    def all(self) -> list[str]:
        self._check_padding()
        return self.between(0, self._count)

    def verify(self) -> None:
        self._check_padding()
        for start in range(0, self._count, _CHUNK):
            self.between(start, start + _CHUNK)

    def _check_padding(self) -> None:
        last = self._body.part(self._stop - 1, self._stop)[0]
        insist(last % (1 << self._spare) == 0, "the keys do not fit their section")


def _read_codebook(body: CheckedBody, start: int, stop: int) -> tuple[Codebook, int, int]:
    """The tables, the bits that the blocks take, and the bit of the body that follows those two.

    Only decoding the tables tells how long they are, so this may need several tries.
    """
    size = _USUAL_TABLES
    while True:
        reader = BitReader(body.part(start, min(start + size, stop)))
        try:
            tables = read_number(reader)
            # Each takes more than a byte.
            insist(tables <= min(CONTEXTS, stop - start), "the keys have too many tables")
            book = Codebook(reader, read_set(reader, tables, CONTEXTS).tolist())
            return book, read_number(reader), 8 * start + reader.position
        except CorruptDataError:
            if start + size >= stop:
                raise
        size *= 2


class _Integers(KeyTable):
    kind = int

    def __init__(self, body: CheckedBody, start: int, stop: int, count: int, bias: int) -> None:
        """They are a stored set, whose own checksum only `verify` tests. Regions have theirs."""
        reader = BitReader(body.part(start, min(start + _LONGEST_HEADER, stop)))
        is_known, frame = reader.read(8) == FAMILY + VERSION, read_frame(reader)
        insist(is_known and frame.slope, "the keys are not a set")
        insist(read_number(reader) == count, "the keys do not match the catalogue")
        end = 8 * max(stop - _CHECKSUM_SIZE, 0)
        self._set = LazySet(body, 8 * start + reader.position, end, count, Framing(frame))
        insist(end - self._set.end < 8, "the keys do not fit their section")
        insist(not bias or self._set.locate(bias)[0], "the keys do not match the catalogue")
        self._stored, self._bias = partial(body.part, start, stop), bias
        self.as_set = None if bias else self._set

    def __len__(self) -> int:
        return self._set.count

    def find(self, key: object) -> int | None:
        integer = as_integer(key)
        if integer is None or not 0 <= integer + self._bias < 2**64:
            return None
        position, is_there = self._set.locate(integer + self._bias)
        return position if is_there else None

    def between(self, start: int, stop: int) -> list[int]:
        keys: list[int] = self._array(start, stop).tolist()
        return keys

    def all(self) -> Keys:
        keys: Keys = self._array(0, len(self))
        return keys

    def verify(self) -> None:
        MidSet.from_bytes(self._stored())._verify()

    def _array(self, start: int, stop: int) -> Any:
        members = self._set.between(start, stop)
        return (members ^ np.uint64(BIAS)).view(np.int64) if self._bias else members
