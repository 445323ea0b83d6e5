"""Valid inputs for the fuzzer to start from: every layout, block size, rule and container."""

from io import BytesIO
from itertools import product
from random import Random
from unittest.mock import patch

from format1 import in_format_1
from fuzz.building import any_rules, built
from fuzz.checks import embedded
from midset import BitWriter, Collection, write_set
from midset._coder import stored as reference
from midset._format.constants import LONGEST_SHIFT, LONGEST_SHORT, TINY
from midset._format.frame import Frame, depth_of
from midset._format.models import RULES
from midset._sets.options import encode
from midset._sets.values import as_source
from strategies import GAPS, TOP, shaped

LONGEST = 4096


def seeds():
    random = Random(0)
    kinds = _stored, _long_runs, _collections, _embedded, _written, _built, _format_3
    return [data for kind in kinds for data in kind(random) if len(data) <= LONGEST]


def collection(sets, universe=None, block=128, **options):
    file = BytesIO()
    Collection.write(file, sets, universe, block, **options)
    return file.getvalue()


def _universe(random, members):
    least = members[-1] + 1 if members else 1
    return random.choice([None, None, least, min(2 * least, TOP), TOP])


def _stored(random):
    def any_model(values, shared, forced):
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
            with patch("midset._coder.column.candidates", any_model):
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
    for write in (collection, in_format_1):
        yield write([])
        yield write([[]] * 300)
    for shape, block in product(GAPS, [2, 8, 128]):
        sets = [shaped(shape, random.choice([0, 1, 3, 12, 12, 34]), seed) for seed in range(10)]
        universe = _universe(random, max(sets, key=lambda each: each[-1:]))
        yield collection(sets, universe, block)
        yield in_format_1(sets, universe, block)


def similar_sets(random, count, ids):
    """Sets that keep all, most, a little or none of the one before."""
    sets = [[]]
    for _ in range(count):
        share = random.choice([1, 0.8, 0.3, 0])
        kept = [member for member in sets[-1] if random.random() < share]
        sets.append(sorted({*kept, *random.sample(ids, random.choice([0, 1, 2, 5]))}))
    return sets[1:]


def _written(random):
    """The edges of a bundle, and what the writer makes of them."""
    longest = list(range(0, 2 * LONGEST_SHORT, 2))
    yield collection([longest, longest[1:], longest[::3], [*longest, 9999], [5]], block=4096)
    yield collection([[3], range(2**40), [], range(TOP - 2**62, TOP)])
    yield collection({f"{n:b}é": [n] for n in range(200)})
    yield collection({"a" * n: [] for n in (0, 1, 254, 255, 256, 600)})
    yield collection({3 * n: [3 * n + 1, 3 * n + 4] for n in range(200)})
    yield collection(similar_sets(random, 40, range(40)), reorder=True)


def _built(random):
    """Each pivot, kind of key and kind of order, under rules that no fitting would choose."""
    count = 20
    kinds_of_key = [
        None,
        [*sorted(random.sample(range(99), count - 1)), TOP - 1],
        list(range(-(2**63), 2**63, TOP // count + 1)),
        sorted(f"{n * n:x}\ud800€"[: 1 + n] + str(n) for n in range(count)),
    ]
    for keys, pivot, ordering in product(kinds_of_key, ["none", "number", "key"], range(4)):
        if pivot == "key" and keys is not kinds_of_key[1]:
            continue
        ids = range(count) if ordering == 3 else shaped(random.choice(list(GAPS)), 90)
        ids = [TOP - 1 - each for each in ids] if ordering < 3 and random.random() < 0.3 else ids
        sets = similar_sets(random, count, ids)
        sets[random.randrange(count)] = sorted(ids)
        order = random.sample(ids, len(ids)) if ordering >= 2 else None
        columns = max(ids) + 3 if max(ids) < 2**62 and random.random() < 0.5 else None
        yield built(
            sets, _universe(random, sorted(ids)), random.choice([4, 16, 128]), pivot=pivot,
            rules=any_rules(random, 60), keys=keys, columns=columns, order=order,
            graph=ordering == 3,
        ).joined()  # fmt: skip


def any_counts(random, sets, most):
    return [[random.choice([1, 1, random.randint(1, most)]) for _ in each] for each in sets]


def _format_3(random):
    """Each reach, order and size of count, and sheets with enough blocks for the lanes."""
    for reach, moves_sets, moves_ids in product([0, 1, 15, 40, 1023], *[(False, True)] * 2):
        sets = random.choices(similar_sets(random, 20, range(30)), k=random.choice([3, 50]))
        sets[0], most = list(range(30)), random.choice([None, 1, 2, 300, 2**33, 2**54])
        yield built(
            sets, block=random.choice([2, 8, 256, 4096]), reach=reach, rules=any_rules(random, 20),
            pivot=random.choice(["none", "number"]), sheet_shift=random.choice([0, 3, 6, 16]),
            set_order=random.sample(range(len(sets)), len(sets)) if moves_sets else None,
            order=random.sample(range(30), 30) if moves_ids else None,
            counts=most and any_counts(random, sets, most),
        ).joined()  # fmt: skip
    for most in (2, 40, 2**30):
        sets = [list(range(400)), [5], []]
        yield built(sets, block=8, counts=any_counts(random, sets, most)).joined()
    yield built([[], []], counts=[[], []]).joined()


def _embedded(random):
    for shape, count in product(GAPS, [1, 5, 40, 512, 2100]):
        members, writer = shaped(shape, count), BitWriter()
        universe = _universe(random, members) or members[-1] + 9
        write_set(writer, members, universe)
        yield embedded(count, universe, writer.bits().tobytes())
