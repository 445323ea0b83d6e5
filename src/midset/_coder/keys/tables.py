"""The tables by which the symbols of string keys are coded.

A table lists the symbols that occur in one context, commonest first. Their ranks are then about
geometric, which suits the finite-universe code. A context without a table uses that of a wider
one: first its far clue is left open, then its near one. With no table at all, a symbol is 8 bits.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from midset._codec.finite_code import FiniteCode
from midset._codec.streams import BitReader, BitWriter
from midset._format.keys import BASE, SCALES

CODES = [FiniteCode(m, m + m // 2 + 1) if m else None for m in SCALES]
_BOUND = FiniteCode(4, 7)


def context_of(role: int, near: int, far: int) -> int:
    return (role * BASE + near + 1) * BASE + far + 1


@dataclass(frozen=True)
class Tables:
    """For each context, in ascending order, a scale and `size` of the symbols."""

    contexts: NDArray[np.int64]
    scales: NDArray[np.int64]
    sizes: NDArray[np.int64]
    symbols: bytes

    @cached_property
    def by_context(self) -> dict[int, tuple[int, bytes]]:
        rows = zip(self.contexts, self.scales, self.sizes, self.sizes.cumsum(), strict=True)
        return {int(at): (scale, self.symbols[end - size : end]) for at, scale, size, end in rows}

    def write(self, writer: BitWriter, context: int, symbol: int) -> None:
        code, symbols = self._serving(context)
        if code:
            code.write(writer, symbols.index(symbol), len(symbols) - 1)
        else:
            writer.write_balanced(symbols.index(symbol), len(symbols))

    def read(self, reader: BitReader, context: int) -> int:
        code, symbols = self._serving(context)
        if code:
            return symbols[code.read(reader, len(symbols) - 1)]
        return symbols[reader.read_balanced(len(symbols))]

    def _serving(self, context: int) -> tuple[FiniteCode | None, bytes]:
        for unit in (1, BASE, BASE**2):
            if table := self.by_context.get(context - context % unit):
                return CODES[table[0]], table[1]
        return None, bytes(range(256))


def write_tables(writer: BitWriter, tables: Tables) -> None:
    for scale, symbols in tables.by_context.values():
        writer.write(scale, 3)
        _BOUND.write(writer, len(symbols) - 1, 255)
        for symbol in symbols:
            writer.write(symbol, 8)


def read_tables(reader: BitReader, contexts: list[int]) -> Tables:
    scales, sizes, symbols = [], [], bytearray()
    for _ in contexts:
        scales.append(reader.read(3))
        sizes.append(_BOUND.read(reader, 255) + 1)
        symbols.extend(reader.read(8) for _ in range(sizes[-1]))
    columns = [np.array(column, np.int64) for column in (contexts, scales, sizes)]
    return Tables(columns[0], columns[1], columns[2], bytes(symbols))
