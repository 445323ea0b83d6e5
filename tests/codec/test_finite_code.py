"""FiniteCode, one value at a time: its shape, its optimality and its 64-bit edges."""

import pickle
from fractions import Fraction
from itertools import pairwise

import pytest
from bitarray import bitarray, frozenbitarray
from hypothesis import example, given
from hypothesis import strategies as st

from benchmarks.paper.references import huffman_length
from midset import BitReader, BitWriter, CorruptDataError, FiniteCode, LimitError

TOP = 2**64 - 1


def defined_length(m, m2, i, n):
    """Section 3.2 of the paper, in integers that cannot overflow."""
    if n == 0:
        return 0
    size = min(m + n % m, n)
    bunches = (n - size) // m
    if i < bunches * m:
        height = (m - 1).bit_length()
        return i // m + 1 + height - (i % m < 2**height - m)
    if size < m2:
        depth, height = 1, (size - 1).bit_length() + 1
        shorter = 2 ** (height - 1) - size
    else:
        depth, height = 2, (-(-4 * size // 3) - 1).bit_length()
        shorter = 3 * 2 ** (height - 2) - size
    return bunches + (depth if i == n else height - (i - bunches * m < shorter))


def near(least, most):
    """Integers that favour both ends of their range."""
    offsets = st.integers(0, most - least)
    return offsets.map(lambda x: least + x) | offsets.map(lambda x: most - x)


@st.composite
def cases(draw, most_bunches):
    width = draw(st.integers(1, 64) | st.integers(62, 64))
    m = draw(near(2 ** (width - 1), 2**width - 1))
    n = draw(near(0, min(most_bunches * m, TOP)))
    return m, draw(near(m + 1, 2 * m)), draw(near(0, n)), n


@pytest.mark.parametrize(
    ("p", "m", "m2", "codewords"),
    [
        (0.88, 5, 8, "000 001 0100 0101 0110 0111 1"),
        (
            0.9,
            7,
            10,
            "000 0010 0011 0100 0101 0110 0111 10000 10001 10010 10011 10100 10101 10110 10111"
            " 11000 11001 11010 110110 110111 111",
        ),
        (0.5, 1, 2, "0 10 110 111"),
        (0.61, 1, 3, "0 10 110 111"),
        (0.0, 1, 2, "0 1"),
    ],
)
def test_literal_codewords(p, m, m2, codewords):
    code, expected = FiniteCode.from_probability(p), list(map(frozenbitarray, codewords.split()))
    assert (code.m, code.m2) == (m, m2)
    assert {code.codeword(i, len(expected) - 1): i for i in range(len(expected))} == {
        codeword: i for i, codeword in enumerate(expected)
    }


@pytest.mark.parametrize("m", range(1, 14))
def test_every_small_code_is_a_complete_ordered_prefix_code(m):
    for m2 in range(m + 1, max(2 * m, 3) + 1):
        code = FiniteCode(m, m2)
        for n in range(4 * m + 2):
            words = [code.codeword(i, n).to01() for i in range(n + 1)]
            assert all(a < b and not b.startswith(a) for a, b in pairwise(words))
            assert sum(Fraction(1, 2 ** len(word)) for word in words) == 1
            for i, word in enumerate(words):
                assert len(word) == code.length(i, n) == defined_length(m, m2, i, n)
            reader = BitReader(bitarray("".join(words)))
            assert [code.read(reader, n) for _ in words] == list(range(n + 1))


@given(st.floats(0.5, 0.995), st.integers(1, 6))
def test_equals_huffman_when_m_divides_n(p, bunches):
    code = FiniteCode.from_probability(p)
    n = bunches * code.m
    assert code.expected_length(p, n) == pytest.approx(huffman_length(p, n), rel=1e-12)


@given(cases(most_bunches=200), st.integers(0, 7))
@example((TOP, 2 * TOP, TOP - 1, TOP), 7)
@example((2**63, 2**63 + 1, TOP - 1, TOP), 7)
@example((2**63, 2**64, TOP, TOP), 0)
def test_round_trip_up_to_64_bits(case, start):
    m, m2, i, n = case
    code, writer = FiniteCode(m, m2), BitWriter()
    writer.write(0, start)
    length = code.write(writer, i, n)
    assert length == writer.position - start == defined_length(*case)
    reader = BitReader(writer.bits(), start)
    assert (code.read(reader, n), reader.position) == (i, writer.position)


@given(cases(most_bunches=TOP))
@example((1, 2, TOP, TOP))
@example((1, 2, TOP - 1, TOP))
def test_length_needs_no_codeword(case):
    m, m2, i, n = case
    assert FiniteCode(m, m2).length(i, n) == defined_length(*case)


@given(cases(most_bunches=5))
def test_every_cut_codeword_is_an_error_that_moves_nothing(case):
    m, m2, i, n = case
    code = FiniteCode(m, m2)
    codeword = code.codeword(i, n)
    for cut in range(len(codeword)):
        reader = BitReader(codeword[:cut])
        with pytest.raises(CorruptDataError):
            code.read(reader, n)
        assert reader.position == 0


@given(st.integers(1, 40), st.integers(0, 200), st.floats(0, 1))
@example(3, 20, 0.0)
@example(3, 20, 1.0)
@example(3, 200, 1 - 1e-15)
def test_expected_length_is_the_weighted_sum(m, n, p):
    code = FiniteCode(m)
    total = sum(p**i * (1 - p) * code.length(i, n) for i in range(n)) + p**n * code.length(n, n)
    assert code.expected_length(p, n) == pytest.approx(total, rel=1e-9)


def test_expected_length_of_a_huge_bound_is_that_of_unary():
    assert FiniteCode(1).expected_length(0.75, TOP) == pytest.approx(1 / (1 - 0.75))


@given(st.floats(0, 1, exclude_max=True))
@example(1 - 2**-53)
def test_every_probability_gives_a_bunch_of_about_half_the_weight(p):
    m = FiniteCode.from_probability(p).m
    assert p**m + p ** (m + 1) <= 1 + 1e-9 <= p ** (m - 1) + p**m + 2e-9


def test_a_code_is_a_value():
    code = FiniteCode(16)
    assert repr(code) == "FiniteCode(m=16, m2=23)"
    assert len({code, FiniteCode(16, 23), pickle.loads(pickle.dumps(code))}) == 1
    assert code not in (FiniteCode(16, 24), FiniteCode(17, 23), (16, 23), None)
    assert FiniteCode(TOP).m2 == -(-23 * TOP // 16)
    with pytest.raises(AttributeError):
        code.m2 = 24


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: FiniteCode(0), ValueError, "m must"),
        (lambda: FiniteCode(2.0), TypeError, "m must be an integer"),
        (lambda: FiniteCode(5, 5), ValueError, "from 6 to 10, not 5"),
        (lambda: FiniteCode(5, 11), ValueError, "from 6 to 10, not 11"),
        (lambda: FiniteCode.from_probability(1), ValueError, "below 1"),
        (lambda: FiniteCode.from_probability(float("nan")), ValueError, "nan"),
        (lambda: FiniteCode(5).expected_length(1.5, 3), ValueError, "1.5"),
        (lambda: FiniteCode(5).codeword(7, 6), ValueError, "i must be from 0 to 6, not 7"),
        (lambda: FiniteCode(5).length(0, 2**64), ValueError, "n must"),
        (lambda: FiniteCode(5).write(None, 0, 1), TypeError, "BitWriter"),
        (lambda: FiniteCode(5).read(b"x", 1), TypeError, "BitReader"),
        (lambda: FiniteCode(1).write(BitWriter(), 2**60, 2**61), LimitError, "limit"),
    ],
)
def test_bad_arguments(call, error, message):
    with pytest.raises(error, match=message):
        call()
