"""The string keys of a collection. Integer keys need nothing new: they are a stored set.

Strings are front coded in blocks, so that one can be found without reading the rest: a key is the
length that it shares with the key before it, and then its own bytes. Each of those is a symbol,
coded by its rank in the table of its context (see `tables`).
"""

from collections.abc import Iterator
from itertools import pairwise

from midset._codec.fields import read_number, write_number
from midset._codec.streams import BitReader, BitWriter
from midset._coder.embedded import read_embedded, write_embedded
from midset._coder.keys.tables import Tables, context_of, read_tables, write_tables
from midset._format.errors import CorruptDataError, insist
from midset._format.keys import BLOCK, BYTES_PER_BIT, CONTEXTS, END, FIRST, LATER, SHARED


def symbols_of(block: list[bytes]) -> Iterator[tuple[int, int]]:
    """The context and the value of each symbol of a block."""
    previous, shared = None, 0
    for key in block:
        if previous is not None:
            context = _shared_context(previous, shared)
            pairs = enumerate(zip(previous, key, strict=False))
            shared = next((i for i, (old, new) in pairs if old != new), len(previous))
            yield from [(context, 255)] * (shared // 255)
            yield context, shared % 255
        for i in range(shared, len(key) + 1):
            yield _byte_context(key, i, previous if i == shared else None), _byte_at(key, i)
        previous = key


def write_block(writer: BitWriter, block: list[bytes], tables: Tables) -> None:
    least = writer.position + _least_bits(block)
    for context, symbol in symbols_of(block):
        tables.write(writer, context, symbol)
    while writer.position < least:
        writer.write(0, 1)


def read_block(reader: BitReader, count: int, stop: int, tables: Tables) -> list[bytes]:
    start, shared = reader.position, 0
    room = BYTES_PER_BIT * (stop - start)
    block: list[bytes] = []
    for _ in range(count):
        previous = block[-1] if block else None
        if previous is not None:
            context, shared, symbol = _shared_context(previous, shared), 0, 255
            while symbol == 255:
                shared += (symbol := tables.read(reader, context))
                insist(shared <= len(previous), "a key shares more than there is")
        key = bytearray(previous[:shared] if previous else b"")
        context = _byte_context(key, shared, previous)
        while len(key) < room and (symbol := tables.read(reader, context)) != END:
            key.append(symbol)
            context = _byte_context(key, len(key), None)
        room -= len(key) + 1
        insist(room >= 0, "the keys are too long for their block")
        rises = previous is None or key[shared : shared + 1] > previous[shared : shared + 1]
        insist(rises, "the keys are out of order")
        block.append(bytes(key))
    insist(max(reader.position, start + _least_bits(block)) == stop, "a block of keys is amiss")
    reader.position = stop
    return block


def encode_strings(keys: list[str], tables: Tables) -> bytes:
    writer, area, starts = BitWriter(), BitWriter(), []
    for block in blocks_of(keys):
        starts.append(area.position)
        write_block(area, block, tables)
    write_number(writer, len(tables.contexts))
    write_embedded(writer, tables.contexts.tolist(), CONTEXTS)
    write_tables(writer, tables)
    write_number(writer, area.position)
    write_embedded(writer, starts[1:], area.position)
    return (writer.bits() + area.bits()).tobytes()


def decode_strings(data: bytes, count: int) -> list[str]:
    reader, firsts = BitReader(data), range(0, count, BLOCK)
    number = read_number(reader)
    insist(number <= min(CONTEXTS, len(data)), "the keys have too many tables")
    tables = read_tables(reader, read_embedded(reader, number, CONTEXTS).tolist())
    size = read_number(reader)
    insist(len(firsts) <= size <= (8 * len(data) if count else 0), "the keys do not fit")
    stops = [*read_embedded(reader, max(len(firsts) - 1, 0), size).tolist(), size]
    area, keys = reader.position, []
    spare = 8 * len(data) - area - size
    insist(0 <= spare < 8 and not data[-1] % (1 << spare), "the keys do not fit")
    for first, stop in zip(firsts, stops, strict=False):
        keys += read_block(reader, min(count - first, BLOCK), area + stop, tables)
    insist(all(a < b for a, b in pairwise(keys)), "the keys are out of order")
    try:
        return [key.decode("utf-8", "surrogatepass") for key in keys]
    except UnicodeDecodeError:
        raise CorruptDataError("damaged data: a key is not UTF-8") from None


def blocks_of(keys: list[str]) -> Iterator[list[bytes]]:
    """UTF-8 keeps the order of code points. A lone surrogate takes three bytes, as others do."""
    for first in range(0, len(keys), BLOCK):
        yield [key.encode("utf-8", "surrogatepass") for key in keys[first : first + BLOCK]]


def _shared_context(previous: bytes, shared: int) -> int:
    return context_of(SHARED, min(shared, 255), min(len(previous), 255))


def _byte_context(key: bytes | bytearray, i: int, previous: bytes | None) -> int:
    """The first byte that differs from the previous key is often just above the one it replaces."""
    if previous is not None:
        return context_of(FIRST, _byte_at(previous, i), _byte_at(key, i - 1))
    return context_of(LATER, _byte_at(key, i - 1), _byte_at(key, i - 2))


def _byte_at(key: bytes | bytearray, i: int) -> int:
    return key[i] if 0 <= i < len(key) else END


def _least_bits(block: list[bytes]) -> int:
    """A symbol can be free, so padding is what stops a few bytes from asking for a huge key."""
    return -(-sum(len(key) + 1 for key in block) // BYTES_PER_BIT)
