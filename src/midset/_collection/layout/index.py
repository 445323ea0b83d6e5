"""The index of format 2: four embedded sets, which say where bundles and members start."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from midset._codec.streams import BitReader, BitWriter
from midset._collection.layout.catalogue import Counts
from midset._format.errors import CorruptDataError
from midset._sets.embedding import read_set, write_set

Words = NDArray[np.int64]


class Index(NamedTuple):
    """Each array starts with 0, and ends with the total of what it counts."""

    firsts: Words  # the first set of each bundle, or of each record that stands alone
    starts: Words  # and its first bit
    # A landmark tells how many members come before a set, so that threads can share one output.
    landmarks: Words
    members_before: Words


def encode_index(index: Index) -> bytes:
    writer = BitWriter()
    rising = (index.members_before + np.arange(len(index.members_before))).view(np.uint64)
    for words in (index.firsts, index.starts, index.landmarks, rising):
        write_set(writer, words[1:-1], int(words[-1]))
    return writer.bits().tobytes()


def read_index(data: memoryview, counts: Counts) -> Index:
    reader, between = BitReader(data), max(counts.entries - 1, 0)

    def read(count: int, total: int) -> Words:
        inner = read_set(reader, count, total, max_count=count)
        if count and inner[0] == 0:
            raise CorruptDataError("damaged data: the index does not match the payload")
        words = np.empty(count + 2, np.uint64)
        words[0], words[1:-1], words[-1] = 0, inner, total
        return words.view(np.int64)

    firsts, starts = read(between, counts.sets), read(between, counts.payload_bits)
    landmarks = read(counts.landmarks, counts.sets)
    rising = read(counts.landmarks, counts.members + counts.landmarks + 1)
    if -(-reader.position // 8) != len(data):
        raise CorruptDataError("damaged data: the index goes on after its end")
    # Each landmark within a bundle would have it read once more.
    if (firsts[firsts.searchsorted(landmarks)] != landmarks).any():
        raise CorruptDataError("damaged data: a landmark is inside a bundle")
    return Index(firsts, starts, landmarks, rising - np.arange(len(rising)))
