"""Valid inputs for the fuzzer to start from: every layout, block size, rule and container."""

from io import BytesIO
from itertools import product
from random import Random
from unittest.mock import patch

from fuzz.checks import embedded
from midset import BitWriter, Collection, write_set
from midset._coder import stored as reference
from midset._format.constants import LONGEST_SHIFT, TINY
from midset._format.frame import Frame, depth_of
from midset._format.models import RULES
from midset._sets.options import encode
from midset._sets.values import as_source
from strategies import GAPS, TOP, shaped

LONGEST = 4096


def seeds():
    random = Random(0)
    every = (*_stored(random), *_long_runs(random), *_collections(random), *_embedded(random))
    return [data for data in every if len(data) <= LONGEST]


def collection(sets, universe=None, block=128):
    file = BytesIO()
    Collection.write(file, sets, universe, block)
    return file.getvalue()


def _universe(random, members):
    least = members[-1] + 1 if members else 1
    return random.choice([None, None, least, min(2 * least, TOP), TOP])


def _stored(random):
    def any_rules(values, shared, forced):
        steps = len(values) - 1
        rules = tuple(random.randrange(RULES) for _ in range(depth_of(steps)))
        return [rules if steps > TINY else None]

    for shape, shift, slope in product(GAPS, range(1, LONGEST_SHIFT + 1), (1, 0)):
        # Either side of a block's edge, and enough blocks for the lanes and for a second group.
        blocks = random.choice([0, 1, 2, 4, 5, 34] if shift < 6 else [0, 1, 4])
        count = max((blocks << shift) + random.randint(-2, 3), 0)
        members = shaped(shape, count, shift)
        start = random.choice([0, 0, 7, TOP - 1 - max(members, default=0)])
        members = [start + member - (1 - slope) * rank for rank, member in enumerate(members)]
        options = as_source(members, None, slope), _universe(random, members), 1 << shift, None
        yield encode(*options, runs=random.random() < 0.8)
        if count < 300:
            with patch("midset._coder.column.candidates", any_rules):
                yield encode(*options, engine="python")


def _long_runs(random):
    """More members than could be decoded, which only queries can reach."""
    for count, block in product([2**20, 2**40, 2**62], [2, 8, 128]):
        start = random.choice([0, 5, TOP - count])
        yield encode(
            as_source(range(start, start + count)), random.choice([None, TOP]), block, None
        )
    for slope, has_universe, shift in product((0, 1), (False, True), (1, 3)):
        runs = [(3 * j * j, random.randint(1, 2**55)) for j in range(40)]
        yield reference.encode(runs, Frame(slope, TOP - 1, has_universe, shift), None)


def _collections(random):
    yield collection([])
    yield collection([[]] * 300)
    for shape, block in product(GAPS, [2, 8, 128]):
        sets = [shaped(shape, random.choice([0, 1, 3, 12, 12, 34]), seed) for seed in range(10)]
        yield collection(sets, _universe(random, max(sets, key=lambda each: each[-1:])), block)


def _embedded(random):
    for shape, count in product(GAPS, [1, 5, 40, 512, 2100]):
        members, writer = shaped(shape, count), BitWriter()
        universe = _universe(random, members) or members[-1] + 9
        write_set(writer, members, universe)
        yield embedded(count, universe, writer.bits().tobytes())
