"""Prints a digest of what midset writes for generated sets, which is the same on every machine.

It fails if two instruction sets write different bytes, or if one does not read them back.
Run it with tests/ on PYTHONPATH.
"""

import hashlib
import io
import sys
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

import midset
from midset._engine.kernel import dispatch
from midset._format.models import BUILT_IN
from strategies import GAPS, TOP, shaped

COUNTS = (0, 1, 5, 100, 1100, 9000)
OPTIONS = [
    {},
    {"universe": TOP},
    *({"block": block} for block in (2, 8, 32, 256)),
    *({"block": 16, "model": model} for model in BUILT_IN),
]


def stored_forms(sets: list[np.ndarray]) -> Iterator[bytes]:
    for members, options in product(sets, OPTIONS):
        data = midset.compress(members, **options)
        assert np.array_equal(midset.decompress(data), members)
        yield data
    for members in sets:
        yield bytes(midset.MidSequence(members // 3))
    yield collection_of(sets)
    far = far_sets()
    yield from (collection_of(far, **options) for options in ({"block": 4096}, {"reorder": True}))
    # Counts that are mostly 1, small, and too wide for a vector's lane.
    for values, spread in product((sets, far), (1, 9, 2**40)):
        numbers = np.concatenate(values) % np.uint64(1009)
        counts = numbers // np.uint64(900) * (numbers % np.uint64(7)) * np.uint64(spread)
        yield collection_of(values, counts + np.uint64(1))


def far_sets() -> list[np.ndarray]:
    """Sets that are like others a long way back, which call for all that format 3 has."""
    kinds = [shaped("uniform", 40, seed=seed) for seed in range(70)]
    return [np.delete(np.array(kinds[i * 31 % 70], np.uint64), i % 37) for i in range(1000)]


def collection_of(
    sets: list[np.ndarray], counts: np.ndarray | None = None, **options: Any
) -> bytes:
    file, values = io.BytesIO(), np.concatenate(sets)
    offsets = np.cumsum([0, *map(len, sets)], dtype=np.int64)
    midset.Collection.write(file, values, offsets=offsets, counts=counts, **options)
    found = midset.Collection.from_bytes(file.getvalue()).to_csr(counts=counts is not None)
    assert all(map(np.array_equal, found, (offsets, values, counts)))
    return file.getvalue()


def digest(sets: list[np.ndarray], instruction_set: str) -> str:
    dispatch.use(instruction_set)
    return hashlib.sha256(b"".join(stored_forms(sets))).hexdigest()


def main() -> None:
    sets = [
        np.array(shaped(shape, count, seed=count, start=start), np.uint64)
        for shape, count, start in product(GAPS, COUNTS, (0, 2**32 - 5000))
    ]
    digests = {name: digest(sets, name) for name in dispatch.available()}
    print("instruction sets:", *digests, file=sys.stderr)
    assert len(set(digests.values())) == 1, digests
    print(digests["none"])


if __name__ == "__main__":
    main()
