"""Times jobs on whichever build of midset this process imports; see sections/builds.py.

It is run as a script, and uses only calls that every build has. Each line of its input names a
job and an .npz file of sets, and it answers with the seconds that the job took once.
"""

import io
import json
import sys
from collections.abc import Callable
from functools import lru_cache, partial
from timeit import timeit

import numpy as np

import midset

PICKS = 20_000


def written(csr: dict, reorder: bool) -> bytes:
    file = io.BytesIO()
    midset.Collection.write(file, csr["values"], offsets=csr["offsets"], reorder=reorder)
    return file.getvalue()


def read_all(data: bytes) -> tuple:
    return midset.Collection.from_bytes(data).to_csr()


def each(call: Callable[[int], object], positions: list[int]) -> None:
    for position in positions:
        call(position)


@lru_cache(maxsize=1)
def jobs_on(path: str, reorder: bool) -> dict[str, Callable[[], object]]:
    with np.load(path) as arrays:
        csr = dict(arrays)
    data = written(csr, reorder)
    if not all(map(np.array_equal, read_all(data), (csr["offsets"], csr["values"]))):
        sys.exit(f"wrong answer from {midset.__file__}")
    collection = midset.Collection.from_bytes(data)
    sets = len(collection)
    positions = np.random.default_rng(9).integers(0, sets, min(PICKS, sets)).tolist()
    each(collection.members, positions)  # so that the checksums and the index have been read
    return {
        "bits": lambda: 8 * len(data) / len(csr["values"]),
        "write": partial(written, csr, reorder),
        "to_csr": partial(read_all, data),
        "c[i]": partial(each, collection.__getitem__, positions),
        "members(i)": partial(each, collection.members, positions),
    }


if __name__ == "__main__":
    for line in sys.stdin:
        name, path, reorder = json.loads(line)
        job = jobs_on(path, reorder)[name]
        print(job() if name == "bits" else timeit(job, number=1), flush=True)
