"""SIMD-FastPFor over gaps, with the library's own differencing. It takes 32-bit values only."""

import numpy as np
from pyfastpfor import delta1, getCodec, prefixSum1

from benchmarks.codec import Codec
from benchmarks.corpora import Values

FASTPFOR = getCodec("simdfastpfor128")
SPARE = 1024  # words: the library leaves it to the caller to make its output large enough


def compress(values: Values) -> bytes:
    count, gaps = len(values), values.copy()
    delta1(gaps, count)
    words = np.empty(2 * count + SPARE, np.uint32)
    size = FASTPFOR.encodeArray(gaps, count, words, len(words))
    words[size] = count  # the decoder needs it; at the end, it leaves the vectors aligned
    return words[: size + 1].tobytes()


def decompress(data: bytes) -> Values:
    words = np.frombuffer(data, np.uint32)
    count = int(words[-1])
    values = np.empty(count + SPARE, np.uint32)
    FASTPFOR.decodeArray(words, len(words) - 1, values, len(values))
    prefixSum1(values, count)
    return values[:count]


CODEC = Codec("pyfastpfor", compress, decompress, width=32)
