"""The index: four embedded sets, which say where entries and members start."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from midset._codec.streams import BitReader, BitWriter
from midset._coder.collection.catalogue import Census
from midset._coder.collection.toolkit import PYTHON, Toolkit
from midset._format.errors import insist


class Index(NamedTuple):
    """Each array starts with 0, and ends with the total of what it counts."""

    firsts: NDArray[np.int64]  # the first set of each bundle, or of each record that stands alone
    starts: NDArray[np.int64]  # and its first bit
    # A landmark tells how many members come before a set, so that threads can share one output.
    landmarks: NDArray[np.int64]
    members_before: NDArray[np.int64]


def encode_index(index: Index, toolkit: Toolkit = PYTHON) -> bytes:
    writer = BitWriter()
    rising = (index.members_before + np.arange(len(index.members_before))).view(np.uint64)
    for cuts in (index.firsts, index.starts, index.landmarks, rising):
        toolkit.write_embedded(writer, cuts[1:-1], int(cuts[-1]))
    return writer.bits().tobytes()


def read_index(data: bytes | memoryview, census: Census, toolkit: Toolkit = PYTHON) -> Index:
    reader, between = BitReader(data), max(census.entries - 1, 0)
    firsts = read_cuts(reader, between, census.sets, toolkit)
    starts = read_cuts(reader, between, census.payload_bits, toolkit)
    landmarks = read_cuts(reader, census.landmarks, census.sets, toolkit)
    rising = read_cuts(reader, census.landmarks, census.members + census.landmarks + 1, toolkit)
    insist(-(-reader.position // 8) == len(data), "the index goes on after its end")
    return Index(firsts, starts, landmarks, rising - np.arange(len(rising)))


def read_cuts(reader: BitReader, count: int, total: int, toolkit: Toolkit) -> NDArray[np.int64]:
    """0, an embedded set of `count` places between 0 and `total`, and `total`."""
    inner = toolkit.read_embedded(reader, count, total)
    insist(not count or inner[0] > 0, "the index does not match the payload")
    cuts = np.empty(count + 2, np.uint64)
    cuts[0], cuts[1:-1], cuts[-1] = 0, inner, total
    return cuts.view(np.int64)
