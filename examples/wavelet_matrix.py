"""A wavelet matrix: a sequence that answers access, rank and select from compressed bits.

Each level has one bit of every value, from the highest down. After a level, the values whose bit
was 0 move to the front in their order. So equal values end up side by side.

    python wavelet_matrix.py FILE
"""

import sys
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from midset import BitVector


class WaveletMatrix:
    def __init__(self, values: ArrayLike) -> None:
        column = np.array(values, np.uint64)
        self.levels: list[tuple[int, BitVector, int]] = []  # a bit's place, the bits, their zeros
        for place in reversed(range(int(column.max(initial=1)).bit_length())):
            mask = column & np.uint64(1 << place) != 0
            bits = BitVector(mask)
            self.levels.append((place, bits, bits.count(0)))
            column = np.concatenate([column[~mask], column[mask]])

    def access(self, i: int) -> int:
        """The value at position `i`, from 0."""
        value = 0
        for place, bits, zeros in self.levels:
            bit = bits[i]
            value, i = value | bit << place, bits.rank(i, bit) + bit * zeros
        return value

    def rank(self, value: int, stop: int) -> int:
        """How often `value` occurs before position `stop`."""
        return len(self._at_the_bottom(value, stop))

    def select(self, value: int, j: int) -> int:
        """The position at which `value` occurs with `j` of its kind before it."""
        i = self._at_the_bottom(value, len(self.levels[0][1]))[j]
        for place, bits, zeros in reversed(self.levels):
            bit = value >> place & 1
            i = bits.select(i - bit * zeros, bit)
        return i

    def _at_the_bottom(self, value: int, stop: int) -> range:
        """Where those of `value` that are before `stop` end up."""
        start = 0
        for place, bits, zeros in self.levels:
            bit = value >> place & 1
            start, stop = bits.rank(start, bit) + bit * zeros, bits.rank(stop, bit) + bit * zeros
        return range(0) if value >> len(self.levels) else range(start, stop)


if __name__ == "__main__":
    text = Path(sys.argv[1]).read_bytes()
    matrix = WaveletMatrix(np.frombuffer(text, np.uint8))
    lines, size = matrix.rank(ord("\n"), len(text)), sum(level[1].nbytes for level in matrix.levels)
    print(f"{len(text):,} bytes in {size:,}, with {lines:,} lines")
    if lines:
        print(f"The middle line ends at byte {matrix.select(10, lines // 2):,}")
