"""Bit vectors of many shapes, which between them need every kind of node."""

from random import Random

from bitarray import bitarray
from hypothesis import strategies as st

from midset import BitVector, MidSet


def _geometric(mean):
    return lambda random: 1 + int(random.expovariate(1 / mean))


def _heavy(random):
    return 1 + int(min(random.lognormvariate(0, 2.5), 3000))


# Each draws the length of a run of zeros, and of a run of ones.
TEXTURES = {
    "half": (_geometric(1.44), _geometric(1.44)),
    "quarter": (_geometric(3.5), _geometric(0.72)),
    "sparse": (_geometric(60), lambda random: 1),
    "full": (lambda random: 1, _geometric(20)),
    "alternating": (lambda random: 1, lambda random: 1),
    "runs": (_geometric(40), _geometric(12)),
    "bursts": (_heavy, _heavy),
}


def textured(texture, runs, seed=0):
    random, bits = Random(seed), bitarray()
    for _ in range(runs):
        for bit, draw in enumerate(TEXTURES[texture]):
            bits += bitarray([bit]) * draw(random)
    return bits


@st.composite
def masks(draw, most_runs=2500):
    """A few passages end to end, each of one texture or constant."""
    bits = draw(st.lists(st.booleans(), max_size=20).map(bitarray))
    for _ in range(draw(st.integers(0, 3))):
        runs = draw(st.integers(0, 40) | st.integers(0, most_runs))
        bits += textured(draw(st.sampled_from(sorted(TEXTURES))), runs, draw(st.integers(0, 99)))
        bits += bitarray([draw(st.booleans())]) * draw(st.sampled_from([0, 0, 1, 700, 60_000]))
    return ~bits if draw(st.booleans()) else bits


def far_apart(parts):
    """The set of the ones of masks, each after a run (bit, length) that may be huge."""
    starts, stops, x = [], [], 0
    for bit, length, bits in parts:
        ones = [(x, x + length * bit)] + [
            (x + length + i, x + length + i + 1) for i in bits.search(1)
        ]
        starts += [start for start, _ in ones]
        stops += [stop for _, stop in ones]
        x += length + len(bits)
    return MidSet.from_runs(starts, stops, x)


_long_runs = st.sampled_from([1, 2**20, 2**32, 2**56 + 1, 2**61 - 2**24]) | st.integers(1, 2**60)
huge_sets = st.lists(
    st.tuples(st.integers(0, 1), _long_runs, masks(most_runs=1200)), min_size=1, max_size=4
).map(far_apart)


def small_vectors():
    """The stored bytes of one of each kind of root, for tests that damage each of their bits."""
    far = far_apart([(0, 2**61, textured("sparse", 9)), (1, 2**60, bitarray("0110"))])
    forms = {
        "empty": [],
        "raw": textured("half", 12),
        "gaps": textured("sparse", 20),
        "runs": textured("runs", 9) + bitarray("1") * 500,
        "splits": textured("sparse", 40) + textured("half", 50) + textured("runs", 20),
        "long runs": far,
    }
    return {name: bytes(BitVector(values)) for name, values in forms.items()}
