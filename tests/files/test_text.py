"""Text as people save or type it gives the same set as a clean file, or a clear refusal."""

import gzip
import json
import lzma

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from command_line import as_text, failure, output, run, values_of
from midset._files.chunks import Gatherer
from midset._files.expanders import PIECE

VALUES = [0, 17, 1234, 70000, 2**32, 2**63 + 1, 2**64 - 1]
CLEAN = as_text(VALUES).decode()


def each(pattern, separator="\n"):
    return separator.join(pattern.format(value) for value in VALUES)


def read(text, options=""):
    data = text if isinstance(text, bytes) else text.encode()
    return values_of(output(f"compress {options}", stdin=data))


def refusal(text, options=""):
    return failure(f"compress {options}", stdin=text.encode())


SAME_SET = {
    "clean": CLEAN,
    "no last newline": CLEAN.strip(),
    **{f"separated by {mark!r}": each("{}", mark) for mark in [",", ", ", ";", "\t", " ", " ; "]},
    **{f"line ends {end!r}": each("{}" + end, "") for end in ["\r\n", "\r", "\r\r\n", ",\n"]},
    **{name: CLEAN.encode(name) for name in ["utf-8-sig", "utf-16", "utf-32"]},
    **{f"unmarked {name}": CLEAN.encode(name) for name in ["utf-16-le", "utf-16-be"]},
    "big-endian mark": ("\ufeffid\r\n" + CLEAN).encode("utf-16-be"),
    "files joined": each("\ufeff{}"),
    "blank lines": "\n \n" + each("{}", "\n\n\t\n") + "\n\n",
    "padded": each("{:>25} "),
    "no-break spaces": each("\u00a0{}\u00a0").encode("cp1252"),
    "header": "id\n" + CLEAN,
    "legacy header": ("Numéro\n" + CLEAN).encode("cp1252"),
    "title and header": 'Sales, March 2024\n""\nuser id\n-------\n' + CLEAN,
    "padded for a spreadsheet": "sep=;\nid;\n" + each("{};"),
    "comments": "# 5 6\n" * 200 + "id\n" + each("{}  # 7") + "\n#\n",
    "percent comments": "%%made 2024\n% 5 6\n" + each("{}\n %"),
    "a declared comma": "sep=,\r\n" + each("{}", ","),
    "a declared bar": '"sep=|"\n' + each("{}", "|"),
    "fenced": f"```\n{CLEAN}```\n",
    "double quotes": '"id"\n' + each('"{}"'),
    "single quotes": each("'{}'", ", "),
    "kept as text by a spreadsheet": each('="{}"'),
    "JSON": json.dumps(VALUES),
    "compact JSON": json.dumps(VALUES, separators=(",", ":")),
    "indented JSON": json.dumps(VALUES, indent=2),
    "JSON strings": json.dumps(list(map(str, VALUES))),
    "a printed set": str(set(VALUES)),
    "a printed tuple": str(tuple(VALUES)),
    "point zero": each("{}.0"),
    "signs and zeros": each("+{:025}"),
    "underscores": each("{:_}"),
    "apostrophes": each("{:_}").replace("_", "'"),
    "narrow spaces": each("{:_}").replace("_", "\u202f"),
    "wrapped": each("{}", " ").replace(" 70000 ", " 70000\n"),
    "wrapped after commas": each("{}", ", ").replace(" 70000, ", " 70000,\n"),
    "DOS end of file": CLEAN + "\x1a",
    "gzip": gzip.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode("utf-16")),
}


@pytest.mark.parametrize("text", SAME_SET.values(), ids=SAME_SET)
def test_every_spelling_gives_the_same_set(text):
    assert read(text) == VALUES


@pytest.mark.parametrize("text", ["", "\n\n", "[]", "\ufeff", "# nothing\n", " [\n]\n"])
def test_nothing_is_the_empty_set(text):
    assert read(text) == []


def test_exponents_are_exact_when_every_digit_is_written():
    assert read("1.000000000000000000e+00\n9.007199254740993000e+15\n0e0") == [0, 1, 2**53 + 1]


@pytest.mark.parametrize(
    ("text", "where", "option", "expected"),
    [
        ("1,234\n5,678\n", "line 1: '1,234'", "--thousands comma", [1234, 5678]),
        ("id\n7\n12,345\n", "line 3: '12,345'", "--thousands comma", [7, 12345]),
        ('"1,234"\n"5"\n', "line 1: '1,234'", "--thousands comma", [5, 1234]),
        ("1,234.00\n5,678.00\n", "line 1: '1,234'", "--thousands comma", [1234, 5678]),
        ("1,234, 5,678,000", "line 1: '1,234'", "--thousands comma", [1234, 5678000]),
        ("100,200,300", "line 1: '100,200,300'", "--thousands none", [100, 200, 300]),
        ("5\n1.000\n2.000,0", "line 2: '1.000'", "--thousands point", [5, 1000, 2000]),
        ("5\n1.000\n", "line 2: '1.000'", "--thousands none", [1, 5]),
        ("5\n12 345\n", "line 2: '12 345'", "--thousands space", [5, 12345]),
        ("5\n1.23457E+15\n", "line 2: '1.23457E+15'", "--scientific", [5, 1234570000000000]),
        ("1 2\n3 4\n", "line 1 starts a table", "--from list", [1, 2, 3, 4]),
        ("7\n3,5\n9\n", "line 2: '3,5'", "--from list", [3, 5, 7, 9]),
        ("1 2 3\n2 4\n", "line 1: '1 2 3'", "--from lines", [[1, 2, 3], [2, 4]]),
        ("[1,2]\n[]\n", "line 2: there is more", "--from lines", [[1, 2], []]),
        ("2024 sales\n5\n", "line 1: 'sales'", "--skip 1", [5]),
        ("id\n", "line 1: 'id'", "--skip 1", []),
    ],
)
def test_ambiguity_names_the_line_and_the_option_that_settles_it(text, where, option, expected):
    message = refusal(text)
    assert where in message
    assert option in message
    assert read(text, option) == expected


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("-5", "is negative"),
        ("1.5", "is not a whole number"),
        ("9007199254740993.5", "is not a whole number"),
        (str(2**64), "is above the largest value"),
        ("1e9999", "is above the largest value"),
        *[(cell, "is not an integer") for cell in ["12x", "$5", "%5", "#12", "0x1f", "1-5", "1_0"]],
        *[(cell, "is not an integer") for cell in ["nan", "NULL", "N/A", "#N/A", "#REF!", "\\N"]],
    ],
)
@pytest.mark.parametrize("line", [1, 2, 3])
def test_a_bad_value_is_never_skipped(cell, cause, line):
    lines = ["7", "8"]
    lines.insert(line - 1, cell)
    assert f"line {line}: {cell!r} {cause}" in refusal("\n".join(lines))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1\n2\nTotal\n", "line 3: 'Total' is not an integer"),
        ("ids: 1, 2, 3\n4\n", "line 1: 'ids:' is not an integer"),
        ("some words\nand more of them\n", "line 1: 'some' is not an integer"),
        ("[1,\n2,\n3", "line 1: the [ is never closed"),
        ("[1, null]", "line 1: 'null' is not an integer"),
        ("(5)\n6\n", "line 2: there is more after the closing )"),
        ("9" * 5000, "line 1: '999"),
    ],
    ids=lambda text: text[:20],
)
def test_text_that_is_no_list_of_numbers_is_refused(text, message):
    assert message in refusal(text)


@pytest.mark.parametrize(
    ("text", "options", "note"),
    [
        ("x12\n5\n", "", "skipped line 1 as a heading: 'x12'"),
        ("1 2 3\n4 5\n", "", "read 2 lines as one set; --from lines makes a set of each"),
        ("1\n\n\n", "--from lines", "read 2 blank lines as 2 empty sets"),
    ],
)
def test_a_reading_that_could_surprise_is_noted(text, options, note):
    assert run(f"compress {options}", stdin=text.encode()).err == (
        f"midset: standard input: {note}\n"
    )


@pytest.mark.parametrize("encoding", ["ascii", "utf-16"])
@pytest.mark.parametrize("shift", range(3))
def test_lines_are_whole_and_counted_across_pieces(encoding, shift):
    values = list(range(10**6, 10**6 + PIECE // 8))
    text = " " * ((PIECE - 7 - shift) % 9) + "".join(f"{value}\r\n" for value in values)
    assert read(text.encode(encoding)) == values
    message = failure(f"compress --skip {len(values) - 1}", stdin=(text + "x").encode(encoding))
    assert f"line {len(values) + 1}: 'x'" in message


def test_values_are_kept_as_their_room_grows_and_widens(monkeypatch):
    monkeypatch.setattr("midset._files.chunks._FIRST_ROOM", 4)
    parts = [[1, 2, 3], [], [4, 5], [2**32], [6] * 20]
    gatherer = Gatherer()
    for part in parts:
        gatherer.add(np.array(part, np.uint64))
    assert gatherer.values.tolist() == [value for part in parts for value in part]


@pytest.mark.parametrize("indent", [None, 0])
def test_a_json_array_may_be_longer_than_a_piece(indent):
    values = list(range(10**12, 10**12 + PIECE // 6))
    assert read(json.dumps(values, indent=indent)) == values


@pytest.mark.parametrize(
    "text",
    [
        "\n1 234\n\n5\n",
        "\r\n234,1,1\r\n \r\n5",
        "[]\n\n[1, 234]\n# 9\n[]\n[5]\n \n",
        "Sets by user\n\n# 9\n'1';'234'\n\n5.0 # 6\n",
    ],
)
def test_each_line_is_a_set_and_blank_ones_keep_their_place(text):
    assert read(text, "--from lines") == [[], [1, 234], [], [5]]


def test_commas_are_separators_in_json_and_where_they_are_declared():
    assert read("[1,234, 5]\n[6,789]\n", "--from jsonl") == [[1, 5, 234], [6, 789]]
    assert read("[1,234, 5]") == read("sep=,\n1,234,5") == [1, 5, 234]


def test_a_negative_id_points_to_the_recipe():
    assert '(see "Negative ids" in docs/api.md)' in refusal("5\n-6\n")


def test_a_line_of_grouped_numbers_is_not_taken_for_a_set_of_their_parts():
    assert "line 2: '1,234' is ambiguous" in refusal("5\n1,234 5,678\n", "--from lines")
    assert read("5\n1,234 5,678\n", "--from lines --thousands ,") == [[5], [1234, 5678]]


@given(
    st.text('0123456789,;. \t\n\r"#[]-eid', max_size=30),
    st.sampled_from(
        [
            "",
            "--from lines",
            "--from list",
            "--column 1",
            "--column id",
            "--from edges --by 1",
            "--from ranges",
            "--by 1 --column 2",
        ]
    ),
    st.sampled_from(["", "--thousands comma", "--thousands point", "--thousands space"]),
)
def test_any_text_gives_a_set_or_a_message_that_points_into_it(text, layout, notation):
    result = run(f"compress -q {layout} {notation}", stdin=text.encode())
    if result.status:
        assert "line " in result.err or "column" in result.err
    else:
        assert isinstance(values_of(result.out), list)
