"""A record: one set or sequence, as a count, two ends, and one column or two.

Take each member's rank from it, and a set is a non-decreasing sequence of heights in which
consecutive members are level. The plain layout is that one column. The runs layout has a column
of the distinct heights, and one of the places where each starts.
"""

from collections.abc import Iterable

import numpy as np
from bitarray import bitarray
from numpy.typing import NDArray

from midset._codec.fields import write_number
from midset._codec.streams import BitReader, BitWriter
from midset._coder.column import encode_column, read_column
from midset._format.constants import TINY
from midset._format.errors import CorruptDataError, check_size
from midset._format.frame import HEIGHTS, PLAIN, STARTS, Frame
from midset._format.tuning import runs_are_chance

Runs = list[tuple[int, int]]  # (height, length)


def encode_record(runs: Runs, frame: Frame, forced: int | None) -> bitarray:
    writer = BitWriter()
    count = total_length(runs)
    write_number(writer, count)
    if not count:
        return writer.bits()
    rise = frame.slope * (count - 1)
    if frame.has_universe:
        runs = united_runs([(0, 1), *runs, (frame.ceiling - rise, 1)])
    else:
        low, high = runs[0][0], runs[-1][0]
        writer.write_balanced(high + rise, frame.ceiling + 1)
        if count > 1:
            writer.write_balanced(low, high + 1)
    return writer.bits() + _encode_body(runs, frame, forced)


def read_members(reader: BitReader, count: int, frame: Frame) -> Runs:
    """Read the part of a record that follows its count."""
    if not count:
        return []
    largest = frame.ceiling if frame.has_universe else reader.read_balanced(frame.ceiling + 1)
    high = largest - frame.slope * (count - 1)
    if high < 0:
        raise CorruptDataError("damaged data: more members than their range holds")
    if not frame.has_universe:
        low = reader.read_balanced(high + 1) if count > 1 else high
        return _read_body(reader, low, high, count - 1, frame)
    runs = _read_body(reader, 0, high, count + 1, frame)
    return united_runs([(0, -1), *runs, (high, -1)])


def _encode_body(runs: Runs, frame: Frame, forced: int | None) -> bitarray:
    entries, span = total_length(runs), runs[-1][0] - runs[0][0]
    steps = entries - 1

    def column(role: int, values: list[int]) -> bitarray:
        return encode_column(values, frame.shift, frame.model(role, len(values) - 1), forced)

    def plain() -> bitarray:
        check_size(steps, frame.shift)
        return column(PLAIN, [height for height, length in runs for _ in range(length)])

    def in_runs() -> bitarray:
        # Heights and starts are sets again, so they too lose their ranks.
        heights, starts = [height - j for j, (height, _) in enumerate(runs)], [0]
        for _, length in runs:
            starts.append(starts[-1] + length - 1)
        writer = BitWriter()
        writer.write_balanced(len(runs) - 2, min(steps, span))
        return writer.bits() + column(HEIGHTS, heights) + column(STARTS, starts)

    if span == 0:
        return bitarray()
    if steps <= TINY:
        return plain()
    layouts = []
    if 4 * len(runs) > entries:
        layouts.append(bitarray("0") + plain())
    has_runs = 4 * len(runs) <= 3 * entries or span < 2 * entries
    if has_runs and not runs_are_chance(entries, span, len(runs)):
        layouts.append(bitarray("1") + in_runs())
    return min(layouts, key=len)


def _read_body(reader: BitReader, low: int, high: int, steps: int, frame: Frame) -> Runs:
    def column(role: int, ends: tuple[int, int], steps: int) -> list[int]:
        return read_column(reader, ends, steps, frame.shift, frame.model(role, steps))

    if low == high:
        return [(low, steps + 1)]
    if steps <= TINY or not reader.read(1):
        return united_runs([(height, 1) for height in column(PLAIN, (low, high), steps)])
    runs = 2 + reader.read_balanced(min(steps, high - low))
    heights = column(HEIGHTS, (low, high - (runs - 1)), runs - 1)
    starts = column(STARTS, (0, steps + 1 - runs), runs)
    return [(heights[j] + j, starts[j + 1] - starts[j] + 1) for j in range(runs)]


def united_runs(runs: Runs) -> Runs:
    """Join neighbours of one height, and drop what has no length."""
    lengths: dict[int, int] = {}
    for height, length in runs:
        lengths[height] = lengths.get(height, 0) + length
    return [(height, length) for height, length in lengths.items() if length]


def level_runs(members: Iterable[int]) -> Runs:
    """The runs of a set, given its members in order."""
    return united_runs([(int(member) - rank, 1) for rank, member in enumerate(members)])


def total_length(runs: Runs) -> int:
    return sum(length for _, length in runs)


def expand(runs: Runs, slope: int) -> NDArray[np.uint64]:
    """The members themselves."""
    heights = np.array([height for height, _ in runs], np.uint64)
    members = np.repeat(heights, np.array([length for _, length in runs], np.intp))
    if slope:
        members += np.arange(len(members), dtype=np.uint64)
    return members
