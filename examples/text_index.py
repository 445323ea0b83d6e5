"""A compressed suffix array: finds any substring of a text, and gives back the text, without it.

    python examples/text_index.py FILE [PATTERN ...]

Sort the suffixes of the text, and call a place in that order a row. Ψ leads from a suffix's row to
the row of the suffix that is one byte shorter. Among the rows that start with the same byte Ψ
rises, so it is one set for each byte, and the more the text repeats itself, the more runs those
sets have. The structure is Grossi and Vitter's, in the form that Sadakane gave it.
"""

import gzip
import os
import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from midset import MidSet

Numbers = NDArray[np.int64]


def suffix_array(text: bytes) -> Numbers:
    """Where each suffix starts, the empty one too. Each round sorts by twice as many bytes."""
    count, width = len(text) + 1, 1
    keys = np.append(np.frombuffer(text, np.uint8).astype(np.int64) + 1, 0)
    while True:
        order = keys.argsort()
        ranks = np.empty(count, np.int64)
        ranks[order] = np.cumsum(np.diff(keys[order], prepend=0) != 0)
        if ranks[order[-1]] == count - 1:
            return order
        keys = ranks * count
        keys[:-width] += ranks[width:]
        width *= 2


class TextIndex:
    """It knows the row of every `stride`-th position, and reaches the others by way of Ψ."""

    def __init__(self, text: bytes, stride: int = 64) -> None:
        self.length, self.stride = len(text), stride
        positions, data = suffix_array(text), np.frombuffer(text, np.uint8)
        rows, counts = positions.argsort(), np.bincount(data, minlength=256)
        self.first_rows = np.cumsum([1, *counts])  # row 0 is the empty suffix
        psi = np.split(rows[positions[1:] + 1], self.first_rows[1:-1] - 1)
        self.psi = {byte: MidSet(part) for byte, part in enumerate(psi) if len(part)}

        narrow = np.min_scalar_type(len(text))
        self.sampled = MidSet((positions % stride == 0) | (positions == len(text)))
        self.sampled_positions = positions[self.sampled.to_numpy()].astype(narrow)
        self.sampled_rows = rows[::stride].astype(narrow)

    @property
    def nbytes(self) -> int:
        """All the memory that its sets and arrays hold."""
        arrays = self.first_rows, self.sampled_positions, self.sampled_rows
        sets = *self.psi.values(), self.sampled
        return sum(array.nbytes for array in arrays) + sum(each.nbytes for each in sets)

    def count(self, pattern: bytes) -> int:
        """How often the pattern occurs, counting occurrences that overlap."""
        return len(self._rows_of(pattern))

    def locate(self, pattern: bytes) -> list[int]:
        """Where the pattern occurs, in ascending order."""
        rows, found, steps = np.array(self._rows_of(pattern), np.int64), [], 0
        while len(rows):
            known = self.sampled.contains_many(rows)
            positions = self.sampled_positions[self.sampled.rank_many(rows[known])]
            found += [position - steps for position in positions.tolist()]
            rows, steps = self._step(rows[~known])[1], steps + 1
        return sorted(found)

    def extract(self, start: int = 0, stop: int | None = None) -> bytes:
        """text[start:stop]. All the strides that it touches are read side by side."""
        start, stop, _ = slice(start, stop).indices(self.length)
        first, skipped = divmod(start, self.stride)
        rows = self.sampled_rows[first : -(-stop // self.stride)].astype(np.int64)
        strides = np.empty((len(rows), self.stride), np.uint8)
        for column in strides.T:
            column[:], rows = self._step(rows)
        return strides.tobytes()[skipped : skipped + max(stop - start, 0)]

    def _rows_of(self, pattern: bytes) -> range:
        """The suffixes that start with the pattern: backward search, by two ranks for each byte."""
        low, high = 0, self.length + 1
        for byte in reversed(pattern):
            if byte not in self.psi:
                return range(0)
            first, psi = int(self.first_rows[byte]), self.psi[byte]
            low, high = first + psi.rank(low), first + psi.rank(high)
        return range(low, high)

    def _step(self, rows: Numbers) -> tuple[Numbers, Numbers]:
        """The first byte of each row, and its Ψ. The empty suffix stays where it is."""
        heads, following = self.first_rows.searchsorted(rows, "right") - 1, np.zeros_like(rows)
        for byte in np.unique(heads[heads >= 0]).tolist():
            these = heads == byte
            following[these] = self.psi[byte].select_many(rows[these] - self.first_rows[byte])
        return heads, following


def main(path: str, *patterns: str) -> None:
    text = Path(path).read_bytes()
    index = TextIndex(text)
    if index.extract() != text:
        sys.exit("the text did not come back as it was")
    for name, size in (
        ("text", len(text)),
        ("gzip", len(gzip.compress(text))),
        ("index", index.nbytes),
    ):
        print(f"{name:<6}{size:>12,} bytes{8 * size / max(len(text), 1):>8.2f} bits for each byte")
    for pattern in patterns:
        places = index.locate(os.fsencode(pattern))
        print(f"{pattern!r} occurs {len(places):,} times; the first are at {places[:5]}")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(*sys.argv[1:])
