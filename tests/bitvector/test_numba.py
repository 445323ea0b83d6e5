"""Under `numba.njit`, each single query gives what it gives in Python, errors included."""

import gc
import subprocess
import sys
import weakref
from itertools import product

import numpy as np
import pytest

from fuzz.forging import resealed
from midset import BitVector, CorruptDataError, MidSequence, MidSet
from samples import flips
from strategies import TOP, shaped
from vectors import textured

numba = pytest.importorskip("numba")
pytest.importorskip("midset.numba")

VECTORS = [BitVector(textured("quarter", 1500)), BitVector(), BitVector(range(9, 2**62), 2**63 - 1)]
SETS = [
    MidSet(shaped("runs", 500), 10**5),
    MidSet([0, 1, 5, 2**63, TOP - 2, TOP - 1]),
    MidSet([3], TOP),
    MidSet([], 7),
    MidSet([]),
    MidSet(range(7), 7),
]
NUMBERS = [-(2**63), -9, -1, 0, 1, 2, 5, 6, 7, 499, 500, 1400, 10**5, 2**63 - 1, 2**63, TOP - 1]


def outcome(function, *arguments):
    try:
        return function(*arguments)
    except (IndexError, ValueError) as error:
        return type(error)


def assert_as_in_python(function, objects, *more):
    compiled = numba.njit(function)
    for held, number, *rest in product(objects, NUMBERS, *more):
        typed = np.int64(number) if number < 2**63 else np.uint64(number)
        assert outcome(compiled, held, typed, *rest) == outcome(function, held, number, *rest)


def test_a_vector():
    assert_as_in_python(lambda v, x: (v[x], len(v), v.count(), v.count(bit=0)), VECTORS)
    assert_as_in_python(lambda v, x, bit: (v.rank(x), v.rank(x, bit)), VECTORS, [0, 1, 2])
    assert_as_in_python(lambda v, i, bit: v.select(i, bit=bit), VECTORS, [0, 1])


@pytest.mark.parametrize(
    "query",
    [
        lambda s, x: (len(s), x in s, s.rank(x), s.successor(x), s.predecessor(x)),
        lambda s, i: (s[i], s.index(s[i]), s.count_between(1, i)),
        lambda s, i: s.select_absent(i),
        lambda s, x: s.next_absent(x),
    ],
    ids=["by value", "by rank", "select_absent", "next_absent"],
)
def test_a_set(query):
    assert_as_in_python(query, SETS)


def test_a_sequence():
    ask = numba.njit(lambda s, x: (s.rank(x), s[-2], s.predecessor(x), s.index(x)))
    assert ask(MidSequence([3, 3, 9, TOP - 1, TOP - 1]), 9) == (2, TOP - 1, 9, 2)


def test_a_float_is_no_position():
    with pytest.raises(numba.TypingError):
        numba.njit(lambda v: v.rank(1.5))(VECTORS[0])


def test_damage_in_a_set_is_an_error_as_in_python():
    def ends(s):
        return s[len(s) // 2], s.rank(300), 300 in s

    compiled, data, seen = numba.njit(ends), bytes(MidSet(shaped("uniform", 44), block=8)), set()
    for forged in flips(data):
        members = outcome(MidSet.from_bytes, resealed(forged))
        if isinstance(members, MidSet):
            seen.add(expected := outcome(ends, members))
            assert outcome(compiled, MidSet.from_bytes(bytes(members))) == expected
    assert CorruptDataError in seen


def test_compiled_code_keeps_an_object_alive_and_then_lets_it_go():
    vector = BitVector([1, 5])
    watch, kept = weakref.ref(vector), numba.typed.List([vector])
    del vector
    gc.collect()
    assert numba.njit(lambda vectors: vectors[0].select(1))(kept) == 5
    assert kept[0] is watch()
    del kept
    gc.collect()
    assert watch() is None


def test_tuples_and_variables_from_outside():
    vector, members = BitVector([1, 5]), MidSet([2], 4)

    @numba.njit(nogil=True)
    def total(levels):
        return sum([level.count() for level in levels]), vector[5], members.select_absent(-1)

    assert total((vector, BitVector([7]))) == (3, 1, 3)


def test_without_numba_the_error_names_the_extra():
    code = "import sys; sys.modules['numba'] = None; import midset; import midset.numba"
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "pip install 'midset[numba]'" in result.stderr
