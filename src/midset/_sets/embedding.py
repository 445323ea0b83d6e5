"""Sets inside the caller's own bit stream, with no header, checksum or padding."""

from __future__ import annotations

from functools import lru_cache
from operator import index
from typing import SupportsIndex

from midset._codec.streams import BitReader, BitWriter
from midset._engine.decoder.bare import read_record
from midset._engine.encoder.bare import record_length, write_record
from midset._engine.fields import Framing
from midset._format.errors import check_count
from midset._format.frame import embedded_frame
from midset._sets.values import (
    DEFAULT_MAX_COUNT,
    Unsigned,
    Values,
    as_max_count,
    as_source,
    as_universe,
)


def write_set(writer: BitWriter, values: Values, universe: SupportsIndex) -> int:
    """Append a set of values below `universe`, and return its number of members.

    `read_set` needs that count and the universe, and neither is written.
    """
    framing = _framing(index(universe))
    source = as_source(values, index(universe))
    write_record(writer, source, framing, False)
    return source.count


def set_length(values: Values, universe: SupportsIndex) -> int:
    """The number of bits that `write_set` appends."""
    framing = _framing(index(universe))
    return record_length(as_source(values, index(universe)), framing, False)


def read_set(
    reader: BitReader,
    count: SupportsIndex,
    universe: SupportsIndex,
    max_count: SupportsIndex = DEFAULT_MAX_COUNT,
) -> Unsigned:
    """Read what `write_set` wrote, and leave the reader at the bit after it."""
    framing = _framing(index(universe))
    if not 0 <= index(count) <= index(universe):
        raise ValueError(f"count is {count}; it must be from 0 to the universe, {universe}")
    check_count(index(count), as_max_count(max_count))
    return read_record(reader, index(count), framing)


@lru_cache(maxsize=64)
def _framing(universe: int) -> Framing:
    as_universe(universe)
    return Framing(embedded_frame(universe))
