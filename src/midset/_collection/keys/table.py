"""Writes a collection's keys, and finds one among them. `_coder/keys` defines their form."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from itertools import islice
from operator import lt
from typing import Any, ClassVar

import numpy as np

from midset._codec.fields import read_number, write_number
from midset._codec.streams import BitReader, BitWriter
from midset._coder.keys.fitting import fit_tables
from midset._collection.parts import Keys
from midset._engine.keys.reading import Blocks, Codebook
from midset._engine.keys.writing import count_events, write_blocks, write_tables
from midset._engine.query.searchable import as_integer
from midset._format.errors import CorruptDataError
from midset._format.keys import BIAS, BLOCK, CONTEXTS, SIGNED, STRINGS, UNSIGNED
from midset._sets.embedding import read_set, write_set
from midset._sets.set import MidSet

_CHUNK = 16 * BLOCK


class KeyTable(ABC):
    """Ascending keys, read where they lie. Threads can share a table."""

    kind: ClassVar[type[str] | type[int]]
    as_set: MidSet | None = None  # the keys themselves, if they are integers and none is negative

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
        for start in range(0, len(self), _CHUNK):
            yield from self.between(start, start + _CHUNK)

    def __reversed__(self) -> Iterator[Any]:
        for start in reversed(range(0, len(self), _CHUNK)):
            yield from reversed(self.between(start, start + _CHUNK))


def encode_keys(keys: Keys) -> bytes:
    # Keys out of order would be stored without complaint, and lead to the wrong sets.
    if not _rises(keys):
        raise ValueError("keys must be ascending and distinct")
    if isinstance(keys, list):
        return bytes([STRINGS]) + _encode_strings(keys)
    if len(keys) and keys[0] < 0:
        return bytes([SIGNED]) + bytes(MidSet(keys.view(np.uint64) ^ np.uint64(BIAS)))
    return bytes([UNSIGNED]) + bytes(MidSet(keys))


def open_keys(data: memoryview, count: int) -> KeyTable:
    """Open the section that holds `count` keys."""
    if not data or data[0] not in (UNSIGNED, SIGNED, STRINGS):
        raise CorruptDataError("damaged data: the keys are of no known kind")
    if data[0] == STRINGS:
        return _Strings(data[1:], count)
    return _Integers(data[1:], count, BIAS if data[0] == SIGNED else 0)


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

    def __init__(self, data: memoryview, count: int) -> None:
        reader, blocks = BitReader(data), -(-count // BLOCK)
        tables = read_number(reader)
        if tables > min(CONTEXTS, len(data)):  # each takes more than a byte
            raise CorruptDataError("damaged data: the keys have too many tables")
        book = Codebook(reader, read_set(reader, tables, CONTEXTS).tolist())
        size = read_number(reader)
        if not blocks <= size <= (8 * len(data) if count else 0):
            raise CorruptDataError("damaged data: the keys do not fit their section")
        bounds = np.zeros(blocks + 1, np.uint64)
        bounds[1:-1], bounds[-1] = read_set(reader, max(blocks - 1, 0), size), size
        spare = 8 * len(data) - reader.position - size
        if not 0 <= spare < 8 or data[-1] % (1 << spare):
            raise CorruptDataError("damaged data: the keys do not fit their section")
        self._count = count
        self._blocks = Blocks(data, count, book, bounds + np.uint64(reader.position))

    def __len__(self) -> int:
        return self._count

    def find(self, key: object) -> int | None:
        return self._blocks.find(key) if isinstance(key, str) else None

    def between(self, start: int, stop: int) -> list[str]:
        return self._blocks.between(start, stop)

    def all(self) -> list[str]:
        return self.between(0, self._count)

    def verify(self) -> None:
        for start in range(0, self._count, _CHUNK):
            self.between(start, start + _CHUNK)


class _Integers(KeyTable):
    kind = int

    def __init__(self, data: memoryview, count: int, bias: int) -> None:
        try:
            self._set, self._bias = MidSet.from_bytes(data), bias
        except ValueError as error:
            raise CorruptDataError(f"damaged data: the keys are not a set ({error})") from None
        if len(self._set) != count or (bias and not self._set.rank(bias)):
            raise CorruptDataError("damaged data: the keys do not match the catalogue")
        self.as_set = None if bias else self._set

    def __len__(self) -> int:
        return len(self._set)

    def find(self, key: object) -> int | None:
        integer = as_integer(key)
        if integer is None or integer + self._bias not in self._set:
            return None
        return self._set.rank(integer + self._bias)

    def between(self, start: int, stop: int) -> list[int]:
        keys: list[int] = self._array(start, stop).tolist()
        return keys

    def all(self) -> Keys:
        keys: Keys = self._array(0, len(self))
        return keys

    def verify(self) -> None:
        self._set._verify()

    def _array(self, start: int, stop: int) -> Any:
        members = self._set._decode(start, stop).astype(np.uint64, copy=False)
        return (members ^ np.uint64(BIAS)).view(np.int64) if self._bias else members
