"""Hypothesis strategies for sets shaped like real data, and for the encoder's options."""

from itertools import accumulate
from random import Random

from hypothesis import strategies as st

TOP = 2**64

# Each draws one gap between members. Sets come from a seeded generator, because Hypothesis
# cannot draw the thousands of members that it takes to fill the lanes.
GAPS = {
    "run": lambda random: 1,
    "runs": lambda random: 1 if random.random() < 0.9 else random.randint(2, 500),
    "stride": lambda random: 2,
    "jitter": lambda random: random.randint(900, 1100),
    "dense": lambda random: random.choice((1, 1, 2, 3)),
    "uniform": lambda random: 1 + int(random.expovariate(1 / 15)),
    "clusters": lambda random: 1 + int(random.lognormvariate(0, 3)),
    "bursts": lambda random: random.randint(2, 9 if random.random() < 0.7 else 9000),
    "sparse": lambda random: random.randint(1, 2**22),
    "outliers": lambda random: 5 if random.random() < 0.99 else random.randint(1, 2**40),
    "huge": lambda random: random.randint(1, 2**50),
}


def shaped(shape, count, seed=0, start=0):
    random = Random(seed)
    return list(accumulate((GAPS[shape](random) for _ in range(count)), initial=start))[:count]


@st.composite
def real_sets(draw, longest=3000):
    """A sorted list of distinct values: a few stretches, each of one shape."""
    counts = st.integers(0, 40) | st.integers(0, longest // 2)
    members = []
    for shape in draw(st.lists(st.sampled_from(sorted(GAPS)), min_size=1, max_size=2)):
        start = members[-1] + draw(st.sampled_from([1, 7, 10**6])) if members else 0
        members += shaped(shape, draw(counts), draw(st.integers(0, 99)), start)
    span = members[-1] if members else 0
    starts = [0, 1, 1000, 2**32 - 1 - span, 2**32 - span // 2, 2**63, TOP - 1 - span]
    start = draw(st.sampled_from([each for each in starts if each >= 0]))
    return [start + member for member in members]


_EXTREMES = st.sampled_from([0, 1, 2**32 - 1, 2**32, 2**63, TOP - 2, TOP - 1])
any_sets = st.sets(st.integers(0, TOP - 1) | _EXTREMES, max_size=40).map(sorted)
small_sets = st.sets(st.integers(0, 60)).map(sorted)
sets = real_sets() | any_sets | small_sets

blocks = st.sampled_from([2, 4, 8, 16, 32, 128, 4096])


@st.composite
def sequences(draw):
    """A non-decreasing list, with repeats."""
    random, most = Random(draw(st.integers(0, 99))), draw(st.sampled_from([1, 2, 30]))
    members = draw(real_sets(longest=600) | any_sets)
    return [member for member in members for _ in range(random.randint(1, most))]


def universes(members):
    """None, or a universe that holds the members."""
    least = members[-1] + 1 if members else 0
    return st.sampled_from([None, None, least, min(least + 1, TOP), min(2 * least + 9, TOP), TOP])
