"""Matrix Market as its many writers spell it, and .npz in narrow types."""

import io

import numpy as np
import pytest

from command_line import failure, output, run, values_of

sparse = pytest.importorskip("scipy.sparse")


def mtx(text):
    return f"%%MatrixMarket matrix {text}".encode()


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (mtx("array real general\n0 3\n"), []),
        (mtx("array real general\n2 0\n"), [[], []]),
        (mtx("array integer skew-symmetric\n1 1\n"), [[]]),
        (mtx("coordinate real general\n0 0 0\n"), []),
        (mtx("array real skew-symmetric\n3 3\n1\n0\n0\n"), [[1], [0], []]),
        (mtx("coordinate pattern general\n1 2 1\n1 2\n")[1:], [[1]]),
        (mtx("Coordinate Pattern General\n1 2 1\n\n 1\t2 \n\n"), [[1]]),
        (mtx("coordinate integer general\n1 2 1\n1 2 1e+05\n"), [[1]]),
        (mtx("coordinate integer general\n1 1e+05 1\n1 1e+05 +1\n"), [[99999]]),
        (mtx("coordinate real general\n1 3 3\n1 1 +1.5\n1 2 1.5D+00\n1 3 0.0d0\n"), [[0, 1]]),
        (mtx("coordinate real general\n1 3 3\n1 1 1e-400\n1 2 1e400\n1 3 NaN\n"), [[0, 1, 2]]),
        (mtx("coordinate complex general\n1 2 2\n1 1 0 +2\n1 2 0 0\n"), [[0]]),
    ],
)
def test_every_spelling_gives_the_pattern(data, expected):
    assert values_of(output("compress", stdin=data)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("array real skew-symmetric\n3 3\n1\n0\n0\n7\n", "too many values"),
        ("array real symmetric\n2 2\n1\n0\n0\n7\n", "too many values"),
        ("array real general\n0 3\n1\n", "too many values"),
        ("array real general\n2 1\n1 0\n1\n", "line 3"),
        ("array real symmetric\n2 3\n1\n1\n1\n", "not square"),
        ("coordinate pattern general\n2 2 1\n1 1 2 2\n", "line 3"),
        ("coordinate real general\n2 2 1\n1 1 1 1\n", "line 3"),
        ("coordinate real general\n2 2 1\n1 1\n", "line 3"),
        ("coordinate integer general\n2 2 1\n1 1 1e-1\n", "line 3"),
        ("coordinate\n2 2 1\n1 1\n", "banner"),
    ],
)
def test_a_value_too_many_or_too_few_is_an_error(text, message):
    assert message in failure("compress", stdin=mtx(text))


def test_values_under_the_banner_of_a_pattern_are_noted():
    result = run("compress", stdin=mtx("coordinate pattern general\n1 2 1\n1 2 7\n"))
    assert values_of(result.out) == [[1]]
    assert "line 3" in result.err


def test_entries_are_not_added_up_in_a_narrow_type():
    places = np.zeros(256, np.int32)
    cell = sparse.coo_matrix((np.ones(256, np.uint8), (places, places)), (1, 1))
    sparse.save_npz(file := io.BytesIO(), cell)
    assert values_of(output("compress", stdin=file.getvalue())) == [[0]]
