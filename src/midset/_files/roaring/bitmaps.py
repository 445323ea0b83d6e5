"""Reading and writing Roaring bitmaps, through pyroaring. Long runs are never expanded."""

from array import array
from typing import Any, BinaryIO

import numpy as np

from midset._files.chunks import Chunks, Ids, RunEnds, set_of_runs
from midset._files.extras import needed
from midset._files.roaring.layout import Container, containers, likely_widths
from midset._format.errors import LimitError
from midset._sets.set import MidSet

MAX_WRITTEN = 1 << 32

_LONG_RUN = 64  # From this mean length, runs are quicker to hand over than their members.


def read_bitmap(data: memoryview, bits: int = 32) -> Ids | MidSet:
    """A bitmap of either width. If the file could be both, it has `bits`."""
    widths = sorted(likely_widths(bytes(data[:16])), key=lambda width: width != bits)
    errors = []
    for width in widths:
        try:
            bitmap = _whole_bitmap(data, width)
        except ValueError as error:
            errors.append(error)
            continue
        if len(bitmap) <= 8 * len(data):  # Only runs hold more than a member for each bit.
            return np.asarray(bitmap.to_array())
        firsts, lasts = zip(*map(_runs_in, containers(data, width)), strict=True)
        return set_of_runs(np.concatenate(firsts), np.concatenate(lasts))
    raise errors[0] if errors else ValueError("not a Roaring bitmap in the portable format")


def write_bitmap(file: BinaryIO, members: Chunks, bits: int) -> None:
    if members.end > 2**bits:
        raise ValueError(f"{members.end - 1} does not fit 32-bit Roaring; pass --to roaring64")
    if members.count > MAX_WRITTEN:
        raise LimitError(f"{members.count} members are past the limit of {MAX_WRITTEN} for Roaring")
    bitmap = _bitmap_class(bits)()
    if members.count > _LONG_RUN * members.count_runs():
        for firsts, lasts in members.runs():
            for first, last in zip(firsts.tolist(), lasts.tolist(), strict=True):
                bitmap.add_range(first, last)  # Its end has to fit the bitmap's own integers.
                bitmap.add(last)
    else:
        code = "I" if bits == 32 else "Q"
        for chunk in members:
            bitmap.update(array(code, chunk.astype(code, copy=False).tobytes()))
    bitmap.run_optimize()
    file.write(bitmap.serialize())


def _whole_bitmap(data: memoryview, bits: int) -> Any:
    kind = _bitmap_class(bits)
    try:
        bitmap = kind.deserialize(data)
    except ValueError as error:
        raise ValueError(f"the Roaring bitmap is damaged or cut short ({error})") from None
    # pyroaring ignores trailing bytes, so a whole file is one that it needs to the last byte.
    try:
        kind.deserialize(data[:-1])
    except ValueError:
        return bitmap
    raise ValueError("there is more after the Roaring bitmap")


def _runs_in(container: Container) -> RunEnds:
    if container.kind == "bitset":
        bits = np.unpackbits(np.frombuffer(container.data, np.uint8), bitorder="little")
        changes = np.flatnonzero(np.diff(bits, prepend=0, append=0)).astype(np.uint64)
        firsts, lasts = changes[::2], changes[1::2] - np.uint64(1)
    else:
        firsts = lasts = np.frombuffer(container.data, "<u2").astype(np.uint64)
        if container.kind == "runs":
            firsts, lasts = firsts[::2], firsts[::2] + firsts[1::2]
    return firsts + np.uint64(container.base), lasts + np.uint64(container.base)


def _bitmap_class(bits: int) -> Any:
    pyroaring = needed("pyroaring", "Roaring", extra="roaring")
    return pyroaring.BitMap if bits == 32 else pyroaring.BitMap64
