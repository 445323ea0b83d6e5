"""The home-made way: gaps as LEB128 varints, then zstd at level 15.

The varints are coded in NumPy, which takes most of the decoding time. C would be faster.
"""

import numpy as np
from zstandard import ZstdCompressor, ZstdDecompressor

from benchmarks.codec import Codec
from benchmarks.corpora import Values

COMPRESSOR, DECOMPRESSOR = ZstdCompressor(level=15), ZstdDecompressor()
MORE = 0x80  # in every byte of a varint but its last


def compress(values: Values) -> bytes:
    gaps = values.copy()
    gaps[1:] -= values[:-1]
    shifts = np.arange(0, int(gaps.max()).bit_length() or 1, 7, dtype=gaps.dtype)
    rests = gaps[:, None] >> shifts
    groups = (rests % MORE).astype(np.uint8) | (rests >= MORE) * np.uint8(MORE)
    return COMPRESSOR.compress(groups[(rests > 0) | (shifts == 0)].tobytes())


def decompress(data: bytes) -> Values:
    groups = np.frombuffer(DECOMPRESSOR.decompress(data), np.uint8)
    ends = np.flatnonzero(groups < MORE)
    gaps = groups[ends].astype(np.uint64)
    # Walk back from each last byte. Index -1 is a last byte too, so the first varint stops there.
    longer, back = np.flatnonzero(groups[ends - 1] >= MORE), 1
    while len(longer):
        gaps[longer] = gaps[longer] * MORE + groups[ends[longer] - back] % MORE
        back += 1
        longer = longer[groups[ends[longer] - back] >= MORE]
    return gaps.cumsum()


CODEC = Codec("varint gaps + zstd", compress, decompress)
