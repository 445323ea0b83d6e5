"""`combine` on batches of short sets and on long ones, against Python's sets."""

from collections import Counter
from functools import reduce
from operator import and_, or_, sub, xor
from random import Random

import numpy as np
import pytest

from midset import MidSet
from midset._cli.algebra import combined
from midset._collection.across import combining
from midset._collection.parts import Batch, offsets_of


def operands_of(random, span):
    """Sets, and the same in batches of up to 20, or singly."""
    sets, operands = [], []
    for _ in range(random.randint(1, 12)):
        shares = random.choices([0, 0.05, 0.9, 0.99, 1], [1, 3, 9, 30, 9], k=random.randrange(20))
        some = [[x for x in span if random.random() < share] for share in shares]
        sets += map(set, some)
        if random.random() < 0.5:
            operands += map(MidSet, some)
        else:
            values = np.array([x for each in some for x in each], np.uint64)
            operands.append(Batch(offsets_of(np.array([len(x) for x in some], np.int64)), values))
    return [*sets, set(span)], [*operands, MidSet(span)]


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("span", [range(200), range(5, 10**12, 10**10), range(2**64 - 99, 2**64)])
def test_each_operation_on_any_mix_of_batches_and_sets(monkeypatch, seed, span):
    monkeypatch.setattr(combining, "_MOST_HELD", 9000)
    sets, operands = operands_of(Random(seed), span)
    for name, operation in {"and": and_, "or": or_, "xor": xor}.items():
        assert combined(name, iter(operands)) == reduce(operation, sets)
    if len(sets) > 1:
        assert combined("difference", iter(operands[:-1])) == reduce(sub, sets[:-1])
    times = Counter(member for each in sets for member in each)
    for least in (2, len(sets) * 7 // 8 + 1, len(sets) + 1):
        assert combined("or", iter(operands), least) == {x for x in times if times[x] >= least}
