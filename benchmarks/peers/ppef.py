"""Partitioned Elias-Fano with its default block size. It takes and gives Python lists."""

from ppef import Sequence, deserialize

from benchmarks.codec import Codec
from benchmarks.corpora import Values


def build(values: Values) -> Sequence:
    return Sequence(values.tolist())  # twice as fast as handing it the array


CODEC = Codec(
    "ppef", lambda values: build(values).serialize(), lambda data: deserialize(data).decode()
)
