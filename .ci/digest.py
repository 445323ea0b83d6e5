"""Prints a digest of what midset writes for generated sets, which is the same on every machine.

It fails if two instruction sets write different bytes, or if one does not read them back.
Run it with tests/ on PYTHONPATH.
"""

import hashlib
import io
import sys
from collections.abc import Iterator
from itertools import product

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
    file = io.BytesIO()
    midset.Collection.write(file, sets)
    _, values = midset.Collection.from_bytes(file.getvalue()).to_csr()
    assert np.array_equal(values, np.concatenate(sets))
    yield file.getvalue()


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
