"""A column of a table."""

import pytest

from command_line import failure, output, run, values_of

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
        ("b,b\n1,2\n", "more than one column answers to 'b'"),
    ],
)
def test_a_row_is_never_dropped_or_shifted(text, message):
    assert message in refusal(text, "--column", "b")
