"""Rules: how one offset in [0, bound] becomes bits.

The finite-universe code suits values that are about geometric, and a midpoint's offset is not.
A rule makes it so in two steps. Its fold renumbers the offsets, likeliest first. Its scale says
how quickly the probability falls from there.
"""

from dataclasses import dataclass
from functools import cache

from midset._codec.finite_code import FiniteCode
from midset._codec.streams import BitReader, BitWriter
from midset._format.models import CENTRE, EDGES, FOLDS, HIGH, LINEAR_SCALES, POWER_SCALES, SCALES


def fold(kind: int, offset: int, bound: int, centre: int) -> int:
    """The place of `offset` in the order of a fold."""
    if kind == CENTRE:  # centre, one above, one below, ..., then what is left of the longer side
        distance, room = abs(offset - centre), min(centre, bound - centre)
        return 2 * distance - (offset > centre) if distance <= room else room + distance
    if kind == EDGES:  # 0, bound, 1, bound - 1, ...
        return min(2 * offset, 2 * (bound - offset) + 1)
    return bound - offset if kind == HIGH else offset


def unfold(kind: int, place: int, bound: int, centre: int) -> int:
    """The inverse of `fold`."""
    half, odd = divmod(place, 2)
    if kind == CENTRE:
        if place <= 2 * min(centre, bound - centre):
            return centre + half + 1 if odd else centre - half
        return place if 2 * centre <= bound else bound - place
    if kind == EDGES:
        return bound - half if odd else half
    return bound - place if kind == HIGH else place


@cache
def code_of(shift: int) -> FiniteCode:
    """The code with m = 2**shift. This m2 lets one formula give the height of either tail."""
    m = 1 << shift
    return FiniteCode(m, m + m // 2 + 1)


@dataclass(frozen=True)
class Linear:
    """Codes the place itself, in bunches of about a 2**k-th of the range."""

    k: int

    def code(self, bound: int) -> FiniteCode:
        return code_of(max(bound.bit_length() - self.k, 0))

    def write(self, writer: BitWriter, place: int, bound: int) -> None:
        self.code(bound).write(writer, place, bound)

    def read(self, reader: BitReader, bound: int) -> int:
        return self.code(bound).read(reader, bound)


@dataclass(frozen=True)
class Log:
    """Codes how often the range halves before the place is in its upper half, then where it is.

    With m = 1 each halving costs one bit and saves one, so all places cost about the same.
    A larger m favours small places, with a heavy tail.
    """

    code: FiniteCode

    def write(self, writer: BitWriter, place: int, bound: int) -> None:
        count = bound + 1
        halvings = (count // (place + 1)).bit_length() - 1
        start, stop = count >> halvings + 1, count >> halvings
        self.code.write(writer, halvings, count.bit_length() - 1)
        writer.write_balanced(place - start, stop - start)

    def read(self, reader: BitReader, bound: int) -> int:
        count = bound + 1
        halvings = self.code.read(reader, count.bit_length() - 1)
        start, stop = count >> halvings + 1, count >> halvings
        return start + reader.read_balanced(stop - start)


@dataclass(frozen=True)
class Power:
    """Codes how often 1 doubles before it passes the place, then where the place is.

    Small places stay cheap however wide the bound, which suits counts and distances.
    """

    code: FiniteCode

    def write(self, writer: BitWriter, place: int, bound: int) -> None:
        doublings = (place + 1).bit_length() - 1
        start = (1 << doublings) - 1
        self.code.write(writer, doublings, (bound + 1).bit_length() - 1)
        writer.write_balanced(place - start, min(start, bound - start) + 1)

    def read(self, reader: BitReader, bound: int) -> int:
        start = (1 << self.code.read(reader, (bound + 1).bit_length() - 1)) - 1
        return start + reader.read_balanced(min(start, bound - start) + 1)


@dataclass(frozen=True)
class OffsetRule:
    kind: int
    scale: Linear | Log | Power

    def write(self, writer: BitWriter, offset: int, bound: int, centre: int) -> None:
        self.scale.write(writer, fold(self.kind, offset, bound, centre), bound)

    def read(self, reader: BitReader, bound: int, centre: int) -> int:
        return unfold(self.kind, self.scale.read(reader, bound), bound, centre)


RULE = [
    OffsetRule(
        kind, Linear(scale + 1) if scale < LINEAR_SCALES else Log(code_of(scale - LINEAR_SCALES))
    )
    for kind in range(FOLDS)
    for scale in range(SCALES)
]
BUNDLE_RULE = RULE + [
    OffsetRule(kind, Power(code_of(shift)))
    for kind in range(FOLDS)
    for shift in range(POWER_SCALES)
]
