"""What `compress` takes, what it refuses, and what `decompress` gives back."""

import array
import pickle
import tracemalloc

import numpy as np
import pytest
from bitarray import bitarray
from hypothesis import given
from hypothesis import strategies as st

import midset
from midset import MidSet, compress, decompress
from strategies import TOP, shaped, small_sets

ENGINES = ["compiled", "python"]
MEMBERS = [0, 3, 4, 5, 17, 64, 100, 101, 127]


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("universe", [None, TOP])
@pytest.mark.parametrize(
    "values",
    [[0, 2**32 - 1, 2**63, TOP - 1], [0, TOP - 1], range(TOP - 3, TOP), [1, 2**63 + 1], [TOP - 1]],
)
def test_the_ends_of_the_range_are_exact(values, universe, engine):
    data, members = compress(values, universe, engine=engine), list(values)
    assert decompress(data, engine=engine).tolist() == members
    opened = MidSet.from_bytes(data)
    assert list(opened[1:]) == members[1:]
    assert repr(opened) == f"MidSet({members})"


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("empty", [[], np.array([]), iter(()), range(0), set(), bitarray("000")])
def test_empty_sets(empty, engine):
    data = compress(empty, engine=engine)
    assert data == compress([]) != compress([0])
    assert decompress(data, engine=engine).tolist() == []


def test_order_and_repeats_do_not_matter_and_the_input_is_left_alone():
    given_list, given_array = [3, 1, 3], np.array([3, 1, 3], np.uint32)
    forms = [given_list, given_array, {1, 3}, (x for x in (3, 1)), [np.int8(3), np.uint64(1)]]
    assert {compress(form) for form in forms} == {compress([1, 3])}
    assert given_list == given_array.tolist() == [3, 1, 3]


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("kind", ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"])
def test_arrays_of_any_integer_type_and_layout(kind, order, tmp_path):
    plain = np.array(MEMBERS, order + kind)
    plain.tofile(tmp_path / "raw")
    forms = [
        plain,
        plain[::-1],
        np.repeat(plain, 2)[::2],
        np.frombuffer(plain.tobytes(), plain.dtype),
        np.frombuffer(b"." + plain.tobytes(), plain.dtype, offset=1),
        np.memmap(tmp_path / "raw", plain.dtype, "r"),
    ]
    assert {compress(form) for form in forms} == {compress(MEMBERS)}


def test_other_containers():
    forms = [
        array.array("H", MEMBERS),
        memoryview(array.array("q", MEMBERS)),
        dict.fromkeys(MEMBERS),
        np.array(MEMBERS, object),
        np.ma.array(MEMBERS),
        MidSet(MEMBERS, 500, 2),
        midset.MidSequence(sorted(2 * MEMBERS)),
    ]
    assert {compress(form) for form in forms} == {compress(MEMBERS)}


def test_pandas_and_arrow_columns():
    pd, pa = pytest.importorskip("pandas"), pytest.importorskip("pyarrow")
    forms = [
        pd.Series(MEMBERS, index=MEMBERS[::-1]),
        pd.Series(MEMBERS, dtype="UInt64"),
        pd.Index(MEMBERS),
        pa.array([9, *MEMBERS], pa.int16())[1:],
        pa.chunked_array([MEMBERS[:4], MEMBERS[4:]]),
    ]
    assert {compress(form) for form in forms} == {compress(MEMBERS)}
    for holed in [pa.array([1, 2, None]), pd.Series([1, 2, None], dtype="Int64")]:
        with pytest.raises(TypeError, match="at position 2"):
            compress(holed)


@given(st.lists(st.tuples(st.integers(0, 130), st.integers(0, 130)), max_size=30))
def test_a_bitmap_stands_for_the_positions_of_its_ones(stretches):
    text = "".join("0" * zeros + "1" * ones for zeros, ones in stretches)
    mask = np.array([bit == "1" for bit in text], bool)
    forms = [bitarray(text, endian="big"), bitarray(text, endian="little"), mask]
    assert {compress(form) for form in forms} == {compress(np.flatnonzero(mask))}


@given(st.sampled_from([0, 5, 2**32 - 9, TOP - 2000]), st.integers(0, 300), st.integers(1, 5))
def test_a_range_gives_the_bytes_of_its_list(start, count, step):
    values = range(start, start + count * step, step)
    assert compress(values) == compress(values[::-1]) == compress(list(values))
    assert compress(values, TOP) == compress(list(values), TOP)


def test_ranges_and_bitmaps_are_not_expanded():
    bits = bitarray(2**25)
    bits[::3] = bits[1::3] = 1
    tracemalloc.start()
    try:
        sizes = [len(compress(each)) for each in (range(2**40), range(0, 10**7, 3), bits)]
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert sizes[0] <= 24
    assert peak < 4 * len(bits) // 8


def test_more_runs_than_are_held_in_memory():
    mask = np.random.default_rng(0).random(5_000_000) < 0.6
    members = np.flatnonzero(mask)
    data = compress(members)
    assert compress(mask) == compress(MidSet.from_bytes(data)) == data
    assert np.array_equal(decompress(data), members)


@pytest.mark.parametrize(
    ("values", "error", "message"),
    [
        ([5, -1], ValueError, "-1 at position 1"),
        (np.array([5, -1]), ValueError, "-1 at position 1"),
        (range(-1, 5), ValueError, "-1 at position 0"),
        ([1, 2, TOP], ValueError, f"{TOP} at position 2"),
        ([10**5000], ValueError, "bits at position 0"),
        ([1, 1.5], TypeError, r"1\.5 at position 1"),
        (np.array([1, 1.5]), TypeError, r"1\.5 at position 1"),
        (np.array([2.0]), TypeError, r"2\.0 at position 0"),
        (np.array([1, np.nan]), TypeError, "nan at position 1"),
        ([1, None], TypeError, "None at position 1"),
        (np.ma.array([1, 2], mask=[0, 1]), TypeError, "None at position 1"),
        ([1, "2"], TypeError, "'2' at position 1"),
        (np.array(["a"]), TypeError, "'a' at position 0"),
        ("12", TypeError, "'12' is a string"),
        (b"12", TypeError, "decompress"),
        ([True, False], TypeError, "mask"),
        ([[1, 2]], TypeError, r"\[1, 2\] at position 0"),
        (np.zeros((2, 2), int), ValueError, r"shape \(2, 2\)"),
        (np.zeros((2, 2), bool), ValueError, r"shape \(2, 2\)"),
        (7, TypeError, "not iterable"),
        (range(TOP), midset.LimitError, "limit"),
        (range(0, 2**60, 3), midset.LimitError, "limit"),
    ],
)
@pytest.mark.parametrize("engine", ENGINES)
def test_what_cannot_be_a_member_is_named(values, error, message, engine):
    with pytest.raises(error, match=message):
        compress(values, engine=engine)


@pytest.mark.parametrize(
    ("values", "position"), [([3, 10, 2], 1), (range(11), 10), (bitarray("10000000001"), 1)]
)
def test_a_value_outside_the_universe_is_named(values, position):
    with pytest.raises(ValueError, match=f"value 10 at position {position} is outside"):
        compress(values, universe=10)


@pytest.mark.parametrize(
    "options",
    [
        {"universe": -1},
        {"universe": TOP + 1},
        {"block": 100},
        {"block": 1},
        {"block": 8192},
        {"model": "best"},
        {"engine": "gpu"},
    ],
)
def test_bad_options_are_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        compress([], **options)


@pytest.mark.parametrize("engine", ENGINES)
def test_decompress_into_the_callers_array(engine):
    data = compress(MEMBERS)
    for dtype in (np.uint32, np.uint64):
        out = np.full(12, 7, dtype)
        assert decompress(data, out, engine=engine).base is out
        assert out.tolist() == [*MEMBERS, 7, 7, 7]
    for out, error in [
        (np.empty(3, np.uint32), ValueError),
        (np.empty(40, np.uint32)[::2], ValueError),
        (np.frombuffer(bytes(80), np.uint32), ValueError),
        (np.empty(20, np.float64), TypeError),
        (np.empty(20, np.dtype(np.uint32).newbyteorder()), TypeError),
    ]:
        with pytest.raises(error, match="out"):
            decompress(data, out, engine=engine)
    with pytest.raises(ValueError, match="need uint64"):
        decompress(compress([2**32]), np.empty(1, np.uint32), engine=engine)


@pytest.mark.parametrize("engine", ENGINES)
def test_max_count(engine):
    data = compress(shaped("uniform", 100))
    assert len(decompress(data, max_count=100, engine=engine)) == 100
    with pytest.raises(midset.LimitError, match="max_count"):
        decompress(data, max_count=99, engine=engine)
    with pytest.raises(midset.LimitError, match="max_count"):
        decompress(compress(range(2**40)), engine=engine)


@given(small_sets)
def test_any_buffer_decompresses(members):
    data = compress(members)
    for buffer in [bytearray(data), memoryview(data), np.frombuffer(data, np.uint8)]:
        assert decompress(buffer).tolist() == members


def test_errors_are_value_errors_that_survive_pickling():
    for kind in (midset.CorruptDataError, midset.LimitError):
        assert isinstance(pickle.loads(pickle.dumps(kind("why"))), kind)
        assert issubclass(kind, ValueError)
