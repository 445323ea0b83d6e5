"""A column of a table."""

import csv
import io
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from command_line import (
    failure,
    in_empty_folder,  # noqa: F401
    output,
    run,
    values_of,
)
from midset._files.text.lines import Line
from midset._files.text.records import record

IDS = [3, 1234, 2**63 + 1]
ROWS = [["name", "user id", "score"], ["Zoë", 3, 1.5], ["Al", 1234, 2], ["Bo", 2**63 + 1, 0.25]]


def table(delimiter=",", cell="{}", rows=ROWS):
    return "".join(delimiter.join(map(cell.format, row)) + "\n" for row in rows)


def read(text, column, options=""):
    data = text if isinstance(text, bytes) else text.encode()
    return values_of(output(f"compress {options} --column", column, stdin=data))


def refusal(text, *arguments):
    return failure("compress", *arguments, stdin=text.encode())


SAME_TABLE = {
    **{f"delimited by {mark!r}": table(mark) for mark in [",", ", ", ";", "\t", " | "]},
    "quoted": table(cell='"{}"'),
    "aligned": table("  ", '"{}"  '),
    "decimal commas": table(";").replace(".", ","),
    "a delimiter in a cell": table().replace("Al", '"Al, 7"').replace("Bo", "a;b"),
    "lines in a cell": table().replace("Al", '"Al\n\n# 1\n7,8,9"'),
    "title": "Scores for 2024\nExported,2024-05-06\n\n" + table(),
    "padded title": "Scores,,\n,,\n" + table() + ",,\n",
    "a last empty column": table().replace("\n", ",\n"),
    "a short row": table().replace(",1.5", ""),
    "upper case": table().replace("user id", " User  ID "),
    "header in a comment": "# by hand\n# " + table(),
    "percent comments": "% by hand\n" + table().replace("Al,", "% next\nAl,"),
    "a declared delimiter": "sep=:\n" + table(":"),
    "a declared comma": "sep=,\n" + table(),
    "a database shell": table(" | ").replace("score\n", "score\n-----+----+---\n"),
    "numbers as names": table().replace("score", "2024"),
    "UTF-16": table("\t").replace("\n", "\r\n").encode("utf-16"),
    "code page": table().encode("cp1252"),
    "point zero": table().replace(",3,", ",3.0,"),
}


@pytest.mark.parametrize("column", ["user id", "2"])
@pytest.mark.parametrize("text", SAME_TABLE.values(), ids=SAME_TABLE)
def test_a_column_by_name_or_number(text, column):
    assert read(text, column) == IDS


@pytest.mark.parametrize("delimiter", ",;\t ")
def test_a_table_without_a_header_keeps_its_first_row(delimiter):
    text = table(delimiter, rows=ROWS[1:])
    assert read(text, "2") == IDS
    assert "1 'Zoë', 2 '3', 3 '1.5'; pass --column" in refusal(text)


@pytest.mark.parametrize("text", [table(), table("\t"), table(rows=ROWS[:2])])
def test_without_a_column_the_message_lists_them(text):
    columns = "1 'name', 2 'user id', 3 'score'"
    assert f"line 1 starts a table with the columns {columns}; pass --column" in refusal(text)
    for absent in "id", "0", "4":
        assert f"no column '{absent}'; the columns are {columns}" in refusal(
            text, "--column", absent
        )


@pytest.mark.parametrize(
    ("text", "column", "expected"),
    [
        ("user id\n5\n6\n", "user id", [5, 6]),
        ("5\n6\n", "1", [5, 6]),
        ("a,b\n", "b", []),
        ("", "b", []),
        (",0\n0,5\n1,6\n", "2", [5, 6]),
        ("a,2023,2024\n1,5,7\n2,6,8\n", "2023", [5, 6]),
        ("Größe,b\n5,1\n".encode("cp1252"), "Größe", [5]),
        (",,\n" * 200 + "5\n", "1", [5]),
    ],
    ids=lambda text: str(text)[:20],
)
def test_small_and_odd_tables(text, column, expected):
    assert read(text, column) == expected


@pytest.mark.parametrize("text", ['a,b\nx,"1,234"\ny,5\n', "b\n1,234\n5\n", "a;b\nx;1,234\ny;5"])
def test_thousands_in_a_column(text):
    assert "--thousands" in refusal(text, "--column", "b")
    assert read(text, "b", "--thousands comma") == [5, 1234]


def test_empty_cells_are_counted():
    result = run("compress --column b", stdin=b"a,b\nx,\ny,5\nz, \n")
    assert values_of(result.out) == [5]
    assert "skipped 2 empty cells" in result.err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\nx,-5\ny,6\n", "line 2: '-5' is negative"),
        ("a,b\nx,y\nz,6\n", "line 2: 'y' is not an integer"),
        ("a,b\nx,5\ny,NaN\n", "line 3: 'NaN' is not an integer"),
        ("a,b\nx,5\ny,1,234\nz,6\n", "line 3: the table has 2 columns, but this row has 3"),
        ("a,b\nx,5\ny\nz,6\n", "line 3: the table has 2 columns, but this row has 1"),
        ("a b c\n1 2 3\n4 6\n7 8 9", "line 3: the table has 3 columns, but this row has 2"),
        ('a,b\nx,5\n"y,6\nz,7\n', "line 3: a quoted cell is not closed"),
        ('b,a\n"12\n34",x\n', "line 2: '12\\n34' is not an integer"),
        ("b,b\n1,2\n", "more than one column answers to 'b'"),
    ],
)
def test_a_row_is_never_dropped_or_shifted(text, message):
    assert message in refusal(text, "--column", "b")


@given(st.lists(st.text('a1,;" \n#'), min_size=2), st.sampled_from(",;\t "))
def test_cells_are_read_as_the_csv_module_writes_them(cells, delimiter):
    csv.writer(file := io.StringIO(), delimiter=delimiter, quoting=csv.QUOTE_ALL).writerow(cells)
    lines = (Line(1, text) for text in file.getvalue().removesuffix("\r\n").split("\n"))
    assert record(next(lines), delimiter, lines).cells == cells


@pytest.mark.parametrize(
    ("text", "column", "line"),
    [
        ("name,id\nAda,3\n# 1 fan,17\n", "id", 3),
        ("name,id\n# 1 fan,17\nAda,3\n", "id", 2),
        ("# 1 fan,17\nAda,3\n", "2", 1),
        ("name\tid\nAda\t3\n#\t17\n", "id", 3),
    ],
)
def test_a_comment_that_could_be_a_row_is_noted_and_can_be_read(text, column, line):
    result = run("compress --column", column, stdin=text.encode())
    assert values_of(result.out) == [3]
    assert f"skipped line {line} as a comment; pass --no-comments" in result.err
    assert read(text, column, "--no-comments") == [3, 17]


def test_a_row_may_start_with_a_percent_sign_or_an_empty_cell():
    result = run("compress --column id", stdin=b"name,id\nAda,3\n% off,17\n# a, b\n% a, b\n")
    assert values_of(result.out) == [3, 17]
    assert result.err.endswith(": read line 3 as data, though it starts with %\n")
    assert read('a\tb\tid\n\t# 1\t17\n"x"\ty\t3\n', "id") == [3, 17]


def test_a_delimiter_is_not_guessed_against_the_name():
    Path("t.csv").write_text("10,1;2\n20,3;4\n")
    message = failure("compress t.csv --column 2")
    assert "could be either ',' or ';'; pass --delimiter comma or --delimiter semicolon" in message
    assert values_of(output("compress -c t.csv --column 2 --delimiter ;")) == [2, 4]
    assert values_of(output("compress -c t.csv --column 1 --delimiter comma")) == [10, 20]
    piped = run("compress --column 2", stdin=Path("t.csv").read_bytes())
    assert "took semicolon as the delimiter, though comma" in piped.err


@pytest.mark.parametrize(
    ("name", "text", "note"),
    [
        ("t.csv", "a;b,3\nc;d,4\n", ""),
        ("t.csv", "Smith, J;3\nJones, K;4\n", ""),
        ("t.csv", "x;id\n1,5;3\n2,5;4\n", ""),
        ("t.csv", "Sales report\nfirst name,id\nAda 1,3\nBo 2,4\n", ""),
        ("t.csv", "1 3\n2 4\n", "took space as the delimiter, though the name suggests comma"),
        ("t.tsv", "1,3\n2,4\n", "took comma as the delimiter, though the name suggests tab"),
    ],
)
def test_only_one_delimiter_may_make_sense(name, text, note):
    Path(name).write_text(text)
    result = run(f"compress -c {name} --column 2")
    assert values_of(result.out) == [3, 4]
    assert result.err == f"midset: {name}: {note}; pass --delimiter to choose\n" * bool(note)


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("%off,1\n%on,2\n% x,3\n", "2"),
        ("a,1\n%b,2\n3,3\n", "2"),
        ("Report\n%CPU,PID,CMD\n1.5,1,a\n0.1,2,b\n0.1,3,b\n", "PID"),
        ("%CPU PID\n\n0.0 1\n0.3 2\n0.1 3\n", "PID"),
        ("%made by me, today\nname,id\na,1\nb,2\nc,3\n", "id"),
    ],
)
def test_rows_and_headers_may_start_with_a_percent_sign(text, column):
    result = run(f"compress --column {column}", stdin=text.encode())
    assert values_of(result.out) == [1, 2, 3]
    assert "no numbers" not in result.err
