"""What people hold, against every call that takes values: the right answer, or a clear error."""

import array
import io
import operator
import subprocess
import sys

import numpy as np
import pytest
from bitarray import bitarray

import midset
from midset import BitReader, BitWriter, Collection, FiniteCode, MidSequence, MidSet

pd, pl, pa, sparse = map(pytest.importorskip, ["pandas", "polars", "pyarrow", "scipy.sparse"])
arrow = pytest.importorskip("midset.arrow")

BIG = 2**60 + 1  # a float would round it
OWN = {1, 2, 3, 99, BIG}
S = MidSet(OWN)
IDS, HOLED, FLAGS = [1, 3, BIG], [1, None, BIG], [False, True, False, True]
GRID = [[1, 3], [2, BIG]]
CELLS = [[0, 7, 0, 7], [0, 0, 7, 0]]


def coded(indices):
    """A null under a dictionary, in which it could pass for 99."""
    chunk = pa.DictionaryArray.from_arrays(pa.array(indices, pa.int8()), [1, 3, BIG, 99])
    return pa.chunked_array([chunk[:1], chunk[1:]])


def columns(values, numpy_type, pandas_type):
    plain = pa.array(values)
    runs = pa.RunEndEncodedArray.from_arrays(range(1, len(values) + 2), [values[-1], *values])
    masked = np.ma.array([x or 0 for x in values], numpy_type, mask=[x is None for x in values])
    return {
        "masked": masked,
        "pandas nullable": pd.Series(values, range(len(values), 0, -1), pandas_type),
        "pandas array": pd.array(values, pandas_type),
        "pandas categorical": pd.Series(values, dtype=pandas_type).astype("category"),
        "pandas over arrow": pd.Series(plain, dtype=pd.ArrowDtype(plain.type)),
        "polars": pl.Series(values),
        "arrow": plain,
        "arrow chunked": pa.chunked_array([plain[:1], plain[1:]]),
        "arrow dictionary": plain.dictionary_encode(null_encoding="encode"),
        "arrow runs": runs[1:],
        "arrow list scalar": pa.scalar(values),
    }


HELD = {
    "ids": {
        **columns(IDS, "i8", "Int64"),
        "list": IDS,
        "array": array.array("q", IDS),
        "numpy": np.array(IDS, ">u8"),
        "numpy objects": np.array(IDS, object),
        "pandas": pd.Series(IDS),
        "pandas index": pd.Index(IDS),
        "polars 128 bits": pl.Series(IDS, dtype=pl.Int128),
        "arrow chunked dictionary": coded([0, 1, 2]),
        "sequence": MidSequence(IDS),
    },
    "holed": {
        **columns(HOLED, "i8", "Int64"),
        "list": HOLED,
        "pandas objects": pd.Series(HOLED, dtype=object),
        "arrow chunked dictionary": coded([0, None, 2]),
        "pandas over a dictionary": pd.Series(pd.arrays.ArrowExtensionArray(coded([0, None, 2]))),
    },
    "floats": {
        "numpy": np.array([1, 2.5, np.nan]),
        "pandas": pd.Series([1, 2.5, None]),
        "polars": pl.Series([1.0, 2.5, None]),
        "arrow": pa.array([1, 2.5, None]),
    },
    "mask": {
        **columns(FLAGS, bool, "boolean"),
        "numpy": np.array(FLAGS),
        "pandas": pd.Series(FLAGS),
        "bitarray": bitarray(FLAGS),
        "bit vector": midset.BitVector(bitarray(FLAGS)),
        "sparse vector": sparse.coo_array(np.array(CELLS[0])),
    },
    "grid": {
        "numpy": np.array(GRID),
        "masked": np.ma.array(GRID),
        "polars": pl.Series(GRID, dtype=pl.Array(pl.Int64, 2)),
    },
    "table": {
        "pandas": pd.DataFrame(GRID).astype({0: "int8", 1: "uint64"}),
        "polars": pl.DataFrame(GRID, orient="row"),
        "arrow": pa.table({"a": [1, 2], "b": [3, BIG]}),
        "arrow batch": pa.record_batch({"a": [1, 2], "b": [3, BIG]}),
    },
    "rows": {
        "lists": GRID,
        "sets": [*map(MidSet, GRID)],
        "pandas": pd.Series(GRID),
        "pandas of sets": pd.Series([*map(frozenset, GRID)]),
        "polars": pl.Series(GRID),
        "arrow": pa.array(GRID),
        "arrow chunked": pa.chunked_array([GRID[:1], GRID[1:]]),
    },
    "matrix": {
        name: getattr(sparse, name)(np.array(CELLS))
        for name in ("csr_array", "csr_matrix", "csc_array", "coo_matrix", "dok_array", "lil_array")
    },
    "nothing": {
        **{f"mask, {k}": v for k, v in columns([True, None, True], bool, "boolean").items()},
        "mask, objects": pd.Series([True, None, True]),
        "holed grid": np.ma.masked_equal(GRID, 3),
        "holed table": pa.table({"a": coded([0, None, 2])}),
        "cube": np.ones((2, 2, 2), bool),
        "lazy table": pl.LazyFrame({"a": IDS}),
        "times": np.array(IDS, "datetime64[ns]"),
        "durations": pl.Series(IDS).cast(pl.Duration("ns")),
        "string": "123",
        "bytes": bytes(S),
        "view of bytes": memoryview(bytes(S)),
        "arrow buffer": pa.py_buffer(bytes(S)),
        "file": io.StringIO("1\n2\n3\n"),
    },
}


def stored(*arguments, **options):
    Collection.write(file := io.BytesIO(), *arguments, **options)
    return Collection.from_bytes(file.getvalue())


def written(*arguments, **options):
    return [list(each) for each in stored(*arguments, **options)]


def keys_of(*arguments, **options):
    return list(stored(*arguments, **options).by_key)


def embedded(values):
    count = midset.write_set(writer := BitWriter(), values, 2**64)
    return midset.read_set(BitReader(writer.bits()), count, 2**64).tolist()


def cells(column):
    return arrow.decompress_column(arrow.compress_column(column)).to_pylist()


def coded_and_read(values):
    code, writer = FiniteCode(2**59), BitWriter()
    code.write_many(writer, values, values)
    return code.read_many(BitReader(writer.bits()), values).tolist()


# What each kind of call makes of each kind of thing. It must refuse every other kind.
MEMBERS = {"ids": IDS, "mask": [1, 3]}
OPERAND = {**MEMBERS, "holed": HOLED, "floats": [1, 2.5]}
COLUMN = {"ids": IDS}
QUERIES = {"ids": IDS, "grid": GRID, "table": GRID}
ROWS = {"grid": GRID, "rows": GRID}
SETS = {**ROWS, "matrix": [[1, 3], [2]]}


def same(values):
    return values


def each(answer):
    return lambda values: np.vectorize(answer)(np.array(values, object)).tolist()


# A call, what it takes, and its answer from plain lists.
CALLS = {
    "compress": (lambda x: midset.decompress(midset.compress(x)).tolist(), MEMBERS, same),
    "MidSet": (MidSet, MEMBERS, set),
    "MidSequence": (lambda x: list(MidSequence(x)), MEMBERS, same),
    "write_set": (embedded, MEMBERS, same),
    "set_length": (lambda x: midset.set_length(x, 2**64), MEMBERS, None),
    "union": (S.union, MEMBERS, OWN.union),
    "symmetric_difference": (S.symmetric_difference, MEMBERS, OWN.symmetric_difference),
    "jaccard": (S.jaccard, MEMBERS, lambda x: len(OWN & {*x}) / len(OWN | {*x})),
    "one of a collection": (lambda x: written([x])[0], MEMBERS, same),
    "one of a column": (lambda x: cells([[], x])[1], MEMBERS, same),
    **{
        name: (getattr(S, name), OPERAND, getattr(OWN, name))
        for name in ("intersection", "difference", "isdisjoint", "issuperset")
    },
    "issubset": (MidSet([1, BIG]).issubset, OPERAND, {1, BIG}.issubset),
    "intersection_size": (S.intersection_size, OPERAND, lambda x: len(OWN & {*x})),
    "contains_many": (lambda x: S[1:].contains_many(x).tolist(), QUERIES, each(lambda x: x > 1)),
    "rank_many": (lambda x: S.rank_many(x).tolist(), QUERIES, each(sorted(OWN).index)),
    "select_many": (lambda x: MidSet(range(2**61)).select_many(x).tolist(), QUERIES, same),
    "FiniteCode": (coded_and_read, COLUMN, same),
    "values of CSR": (lambda x: written(x, offsets=[0, len(IDS)])[0], COLUMN, same),
    "ids beside keys": (lambda x: written(x, by=[0] * len(IDS))[0], COLUMN, same),
    "keys": (lambda x: keys_of(range(len(IDS)), by=x), COLUMN, same),
    "one under a key": (lambda x: written({"a": x})[0], MEMBERS, same),
    "intersection_sizes": (
        lambda x: stored([OWN, [3]]).intersection_sizes(x).tolist(),
        OPERAND,
        lambda x: [len(OWN & {*x}), 3 in x],
    ),
    "from_runs": (lambda x: list(MidSet.from_runs(x, [i + 1 for i in IDS])), COLUMN, same),
    "Collection.write": (written, SETS, same),
    "compress_column": (cells, ROWS, same),
}
# A vector is a matrix of one row. The code knows nothing of sets, so bits and bytes are numbers.
BITS = {*HELD["mask"]} - {"sparse vector", "arrow list scalar"}
BYTES = ("bytes", "view of bytes", "arrow buffer")
SPECIAL = {
    ("Collection.write", "mask", "sparse vector"): [[1, 3]],
    **{("FiniteCode", "mask", name): FLAGS for name in BITS},
    **{("FiniteCode", "nothing", name): [*bytes(S)] for name in BYTES},
}
THINGS = [(kind, name) for kind, things in HELD.items() for name in things]


@pytest.mark.parametrize("call", CALLS)
def test_each_cell_is_the_right_answer_or_an_error(call):
    function, takes, answer = CALLS[call]
    wrong = {}
    for kind, name in THINGS:
        expected = (answer or function)(takes[kind]) if kind in takes else "refused"
        expected = SPECIAL.get((call, kind, name), expected)
        try:
            outcome = function(HELD[kind][name])
        except (TypeError, ValueError) as error:
            outcome = "refused" if kind not in takes else error
        if outcome != expected:
            wrong[kind, name] = outcome
    assert wrong == {}


@pytest.mark.parametrize("name", HELD["holed"])
def test_a_null_is_named(name):
    with pytest.raises(TypeError, match="None at position 1"):
        MidSet(HELD["holed"][name])


OPERATORS = "and_ or_ sub xor lt le gt ge add mul matmul truediv floordiv mod pow lshift isub ior"


def hands_over(name, thing):
    """Whether an array on the left asks the set first. The others make an array of it."""
    if isinstance(thing, np.ma.MaskedArray):
        return name not in ("lt", "le", "gt", "ge", "isub")
    return name != "matmul" or isinstance(thing, np.ndarray)


@pytest.mark.parametrize("name", OPERATORS.split())
def test_no_operator_falls_through_to_another_library(name):
    operation, small = getattr(operator, name), MidSet([1, 2, 3])
    things = [HELD[kind][name] for kind, name in THINGS if kind != "nothing"]
    for thing in [*things, np.array([2], np.uint32), np.uint32(2)]:
        with pytest.raises(TypeError):
            operation(small, thing)
        if hands_over(name, thing):
            # Another library may refuse first, with an error of its own.
            with pytest.raises(TypeError if type(thing) is np.ndarray else Exception):
                operation(thing, small)


def test_a_set_equals_no_array():
    ids = MidSet(IDS)
    for thing in (np.array(IDS), pd.Series(IDS), pa.array(IDS)):
        assert (ids == thing, thing == ids, ids != thing, thing != ids) == (
            False,
            False,
            True,
            True,
        )


def test_the_refusal_names_the_method():
    with pytest.raises(TypeError, match=r"difference\(\)"):
        S - np.array([2], np.uint32)
    with pytest.raises(TypeError, match="contains_many"):
        operator.contains(S, np.array([1, 2]))


def test_numpy_functions_take_a_set_and_never_wrap():
    small = MidSet([10, 20, 30])
    assert (np.sum(small), np.diff(small).tolist(), np.max(small)) == (60, [10, 10], 30)
    for kind in (MidSet, MidSequence):
        assert np.asarray(kind([2**31 - 1]), np.int32).tolist() == [2**31 - 1]
        for largest, dtype in [(2**31, np.int32), (256, np.uint8), (2**63, int)]:
            with pytest.raises(OverflowError, match=str(largest)):
                np.asarray(kind([0, largest]), dtype)


def test_no_library_is_imported_for_the_caller():
    script = """
import array, io, sys, midset, numpy
ids = array.array("q", [1, 2])
midset.MidSet(ids).intersection(ids, numpy.array([2.0])).contains_many(ids)
midset.Collection.write(io.BytesIO(), [ids])
midset.Collection.write(io.BytesIO(), ids, by=ids)
assert not {"pandas", "polars", "pyarrow", "scipy"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)
