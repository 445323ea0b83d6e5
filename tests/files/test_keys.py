"""Keyed collections from tables, JSON Lines and Parquet, and back."""

import io
import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import midset
from command_line import (
    failure,
    files,
    in_empty_folder,  # noqa: F401
    keyed,
    output,
    run,
    stored_sets,
    values_of,
)

BY = "compress --by k --column id"


@pytest.fixture
def small_pieces(monkeypatch):
    """So that a few lines make many blocks, of which some are plain and some are not."""
    monkeypatch.setattr("midset._files.stream.PIECE", 16)


@pytest.fixture
def pa():
    pytest.importorskip("pyarrow.parquet")
    return pytest.importorskip("pyarrow")


def as_parquet(pa, **columns):
    pa.parquet.write_table(pa.table(columns), file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize(
    ("cells", "keys"),
    [
        (["10", "9", "0"], [10, 9, 0]),
        (["-5", "7", '"8"'], [-5, 7, 8]),
        ([str(2**64 - 1), "1"], [2**64 - 1, 1]),
        ([str(2**64 - 1), "-1"], [str(2**64 - 1), "-1"]),
        (["7", "007"], ["7", "007"]),
        (["1", "null", "cat", "Zoë"], ["1", "null", "cat", "Zoë"]),
        ([" a ", '" a "', '"b,""c""\n\n# d"'], ["a", " a ", 'b,"c"\n\n# d']),
    ],
)
def test_keys_are_integers_only_if_all_of_them_are(small_pieces, cells, keys):
    text = "k,id\n" + "".join(f"{cell},{id}\n" for cell in cells for id in range(9))
    assert keyed(output(BY, stdin=text.encode())) == {key: list(range(9)) for key in keys}


def test_several_tables_are_grouped_together():
    Path("a.csv").write_text("k,id\n1,5\n2,6\n")
    Path("b.tsv").write_text("id\tk\n7\t1\n8\tx\n")
    result = run(f"{BY} a.csv b.tsv -c")
    assert keyed(result.out) == {"1": [5, 7], "2": [6], "x": [8]}
    assert "the keys are strings, since line 3 has 'x'" in result.err


def test_keys_in_a_code_page_are_noted_and_stay_apart():
    result = run(BY, stdin=b"k,id\n\xe9,1\n\x81,2\n\x8d,3\n\xc3\xa9,4\n")
    assert sorted(keyed(result.out).values()) == [[1, 4], [2], [3]]
    assert "line 2 is not UTF-8" in result.err


@pytest.mark.parametrize(
    ("line", "text", "message"),
    [
        (BY, "k,id\na,1\n,2\n", "line 3: the key is empty"),
        (BY, "k,id\n1,1\nNULL,2\n3,3\n", "line 3: 'NULL' is a null"),
        (BY, "k,id\na,1\nb,-2\n", "line 3: '-2' is negative"),
        (BY, "k,id\na,1\nb\nc,3\n", "line 3: the table has 2 columns"),
        (BY, "key,id\na,1\n", "no column 'k'"),
        ("compress --by k", "k,id\na,1\n", "pass --column"),
        (
            "compress",
            '{"key":"a","members":[]}\n{"key":null,"members":[]}',
            "line 2: the key is null",
        ),
        ("compress", '{"key":"a","members":[]}\n{"key":1,"members":[]}', "line 2: the key 1 makes"),
        ("compress", '{"key":1.5,"members":[]}', "line 1: the key 1.5 is neither"),
        ("compress", '{"key":1,"members":[-1]}', "line 1: '-1' is negative"),
        ("compress", '{"key":1,"members":[true]}', "line 1: 'True' is not an integer"),
        ("compress", '{"key":1,"members":[]}\n[1]', "line 2: each line must be"),
        ("compress", '{"key":1,"members":[', "line 1: this is not JSON"),
    ],
)
def test_a_bad_row_is_named_and_leaves_no_file(line, text, message):
    assert message in failure(f"{line} -o out", stdin=text.encode())
    assert files() == []


members = st.sets(st.integers(0, 2**64 - 1) | st.integers(0, 9), max_size=4).map(sorted)
key_kinds = [st.text(max_size=5), st.integers(-(2**63), 2**63 - 1), st.integers(0, 2**64 - 1)]


@pytest.mark.parametrize("format", ["jsonl", "parquet"])
@settings(max_examples=settings().max_examples // 2)
@given(st.one_of([st.dictionaries(keys, members, min_size=1) for keys in key_kinds]))
def test_keys_come_back_through_a_pipe(format, sets):
    if format == "parquet":
        pytest.importorskip("pyarrow")
    data = output(f"decompress --to {format}", stdin=stored_sets(sets))
    assert keyed(output("compress", stdin=data)) == sets


def test_each_export_writes_the_keys_or_says_that_it_does_not():
    sets = {"a b": [1], "long": list(range(0, 9000, 2)), 'q"': [2, 3]}
    stored = stored_sets(sets)
    lines = output("decompress --to jsonl", stdin=stored).splitlines()
    assert list(map(json.loads, lines)) == [{"key": k, "members": v} for k, v in sets.items()]
    edges = output("decompress --to edges", stdin=stored)
    assert keyed(output("compress --from edges --by 1", stdin=edges)) == sets
    assert "no place for the keys" in run("decompress", stdin=stored).err


def test_parquet_columns_of_ids_and_of_lists(pa):
    data = as_parquet(pa, k=["b", "a", "b"], id=[3, 1, 2], ids=[[2, 1], [], [9]])
    assert values_of(output("compress --column id", stdin=data)) == [1, 2, 3]
    assert values_of(output("compress --column 3", stdin=data)) == [[1, 2], [], [9]]
    assert keyed(output(BY, stdin=data)) == {"a": [1], "b": [2, 3]}
    assert keyed(output("compress --by k --column ids", stdin=data)) == {"a": [], "b": [1, 2, 9]}
    assert "1 'k', 2 'id', 3 'ids'; pass --column" in failure("compress", stdin=data)
    assert "Parquet" in failure("compress", stdin=data[:-9])


@pytest.mark.parametrize(
    ("options", "keys", "ids", "message"),
    [
        ("--by k", ["a", "b", None], [1, 2, 3], "row 2"),
        ("--by k", ["a", "b", "c"], [1, 2, -3], "row 2"),
        ("--by k", [1, 2, None], [[1], [2], [3]], "row 2: the key is null"),
        ("--by k", [1.5, 2, 3], [[1], [2], [3]], "row 0"),
        ("", [1, 2, 3], [1, 2, None], "row 2"),
        ("", [1, 2, 3], [[1], [2], None], "row 2"),
        ("", [1, 2, 3], [[1], [2], [None]], "set 2"),
        ("", [1, 2, 3], [1.0, 2, 3], "holds double"),
    ],
)
def test_a_bad_row_of_parquet_is_named(pa, monkeypatch, options, keys, ids, message):
    monkeypatch.setattr("midset._files.parquet.parts._ROWS_AT_ONCE", 2)
    data = as_parquet(pa, k=keys, id=ids)
    assert message in failure(f"compress --column id -o out {options}", stdin=data)
    assert files() == []


@pytest.mark.parametrize(
    ("text", "options", "expected", "note"),
    [
        ("cat 1\n2024 1\n", "", {"2024": {1}, "cat": {1}}, "read line 1 as data"),
        ("cat 5\n2024 5\n", "--from edges", {"2024": {5}, "cat": {5}}, "read line 1 as data"),
        ("2024 5\n", "--string-keys", {"2024": {5}}, ""),
        ("a\u200bb,1\nab,2\n", "", {"ab": {1, 2}}, "line 1 has an invisible mark"),
    ],
)
def test_keys_that_could_be_taken_two_ways(text, options, expected, note):
    result = run(f"compress --by 1 --column 2 {options}", stdin=text.encode())
    assert midset.Collection.from_bytes(result.out).by_key == expected
    assert note in result.err if note else not result.err


def test_parquet_columns_of_one_name_are_refused():
    arrow, parquet = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
    parquet.write_table(arrow.table([[1], [2]], names=["v", "v"]), "t.parquet")
    assert "more than one column is called 'v'" in failure("compress t.parquet --column 2")
    assert "this is Parquet" in failure("compress t.parquet --from edges")
