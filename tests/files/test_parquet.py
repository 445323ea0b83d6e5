"""Parquet as databases, pandas, polars and Spark write it."""

import io
import subprocess
from decimal import Decimal
from pathlib import Path

import pytest

from command_line import (
    COMMAND,
    ENVIRONMENT,
    failure,
    in_empty_folder,  # noqa: F401
    keyed,
    output,
    run,
    stored_sets,
    values_of,
)

pa = pytest.importorskip("pyarrow")
pq = pytest.importorskip("pyarrow.parquet")

WHOLE = pa.decimal128(38, 0)


def parquet(options=None, **columns):
    pq.write_table(pa.table(columns), file := io.BytesIO(), **options or {})
    return file.getvalue()


def put(name, **columns):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(parquet(**columns))


def decimals(*values):
    return pa.array(map(Decimal, values), WHOLE)


def test_decimals_are_ids_and_keys():
    data = parquet(id=decimals(2**64 - 1, 5), k=decimals(-1, 7))
    assert values_of(output("compress --column id", stdin=data)) == [5, 2**64 - 1]
    assert keyed(output("compress --by k", stdin=data)) == {-1: [2**64 - 1], 7: [5]}
    lists = parquet(ids=pa.array([[Decimal(3)], []], pa.list_(WHOLE)))
    assert values_of(output("compress", stdin=lists)) == [[3], []]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"id": decimals(1, 2**64)}, "row 1"),
        ({"id": decimals(1, -2)}, "row 1"),
        ({"id": pa.array([Decimal("1.5")])}, "must be integers"),
        ({"id": [[[1]]]}, "must be integers"),
        ({"key": [b"a", b"\xff"], "members": [[1], [2]]}, "row 1: the cell of 'key' is not UTF-8"),
    ],
)
def test_what_is_no_id_or_key_is_named(columns, message):
    assert message in failure("compress", stdin=parquet(**columns))


@pytest.mark.parametrize(
    "columns",
    [
        {"key": ["é".encode(), b"a"], "members": [[1, 2], [3, 4]]},
        {"members": [[1, 2], [3, 4]], "key": ["é", "a"]},
        {"key": ["é", "a"], "members": pa.array([[1, 2], [3, 4]], pa.list_(pa.int8(), 2))},
        {"key": pa.array(["é", "a", "é"]).dictionary_encode(), "members": [[2], [3, 4], [1, 2]]},
    ],
)
def test_keyed_lists_need_no_option(columns):
    assert keyed(output("compress", stdin=parquet(**columns))) == {"a": [3, 4], "é": [1, 2]}


def test_a_folder_of_parts_is_one_table():
    for number in 0, 2, 10:
        put(f"t.parquet/part.{number}.parquet", ids=[[number]])
    Path("t.parquet/_SUCCESS").touch()
    Path("t.parquet/.part.0.parquet.crc").write_text("x")
    assert run("compress t.parquet/").err == ""
    assert values_of(Path("t.parquet.midset").read_bytes()) == [[0], [2], [10]]
    Path("t.parquet/part.3.parquet").write_text("x")
    assert "part.3.parquet: not a Parquet file" in failure("compress t.parquet -c")
    put("t.parquet/part.3.parquet", other=[[1]])
    assert "no column 'ids'" in failure("compress t.parquet -c")


def test_the_names_of_folders_are_columns():
    put("t/year=2024/city=S%C3%A3o/0.parquet", id=[1, 2])
    put("t/year=2025/city=Oslo/0.parquet", id=[3])
    assert values_of(output("compress t -c")) == [1, 2, 3]
    assert keyed(output("compress t -c --by year")) == {2024: [1, 2], 2025: [3]}
    assert keyed(output("compress t -c --by city")) == {"Oslo": [3], "São": [1, 2]}


@pytest.mark.parametrize("ours", [False, True])
def test_the_checksums_of_pages_are_tested(ours):
    if int(pa.__version__.partition(".")[0]) < 15:
        pytest.skip("this pyarrow knows no checksums")
    value = 0x1122334455667788
    plain = {"write_page_checksum": True, "compression": "none"}
    data = output("decompress --to parquet", stdin=stored_sets([[value]])) if ours else None
    data = bytearray(data or parquet(plain, id=[value]))
    data[data.index(value.to_bytes(8, "little"))] ^= 1
    assert "checksum" in failure("compress", stdin=bytes(data))


def test_an_index_of_pandas_is_noted_and_can_be_the_keys():
    pandas = pytest.importorskip("pandas")
    for index, name in [
        (pandas.RangeIndex(5, 7, name="user"), "user"),
        (pandas.Index([9, 4], name="user"), "user"),
        (pandas.Index(["b", "a"]), "__index_level_0__"),
    ]:
        pandas.DataFrame({"ids": [[1], [2]]}, index).to_parquet("t.parquet")
        result = run("compress t.parquet -c --column ids")
        assert values_of(result.out) == [[1], [2]]
        assert f"pass --by {name} to keep it" in result.err
        result = run(f"compress t.parquet -c --by {name}")
        assert (keyed(result.out), result.err) == ({index[0]: [1], index[1]: [2]}, "")
    pandas.DataFrame({"ids": [[1], [2]]}).to_parquet("t.parquet")
    assert not run("compress t.parquet -c").err


def test_periods_are_not_taken_for_integers_though_pandas_is_not_imported():
    pandas = pytest.importorskip("pandas")
    days = pandas.period_range("2024", periods=2, freq="D")
    pandas.DataFrame({"day": days, "id": [1, 2]}).to_parquet("t.parquet")
    assert "pandas.period" in failure("compress t.parquet --by day")
    line = [*COMMAND, "compress", "t.parquet", "--column", "day"]
    assert b"pandas.period" in subprocess.run(line, env=ENVIRONMENT, capture_output=True).stderr


def test_the_widest_integers_of_polars_are_named():
    polars = pytest.importorskip("polars")
    polars.DataFrame({"id": polars.Series([1], dtype=polars.Int128)}).write_parquet("t.parquet")
    message = failure("compress t.parquet")
    assert "Int128" in message
    assert "UInt64" in message
    assert "damaged" not in message
