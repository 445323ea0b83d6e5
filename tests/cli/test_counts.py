"""Counts on the command line: in from every format that has them, and back out."""

import gzip
import io
import json
from pathlib import Path

import numpy as np
import pytest

import midset
from command_line import (
    as_docs,
    failure,
    files,
    in_empty_folder,  # noqa: F401
    output,
    run,
)

BAGS = [{1: 3, 5: 1}, {}, {2: 2**31}, dict.fromkeys(range(0, 9000, 2), 2), {0: 1}]
KEYED = {"a b": BAGS[0], "long": BAGS[3], "z": {7: 2**40}}


def stored(bags):
    midset.Collection.write(file := io.BytesIO(), bags, counts=True)
    return file.getvalue()


def bags_of(data):
    sets = midset.Collection.from_bytes(data)
    pairs = ((sets.members(i).tolist(), sets.counts(i).tolist()) for i in range(len(sets)))
    bags = [dict(zip(*each, strict=True)) for each in pairs]
    return bags if sets._keys is None else dict(zip(sets.by_key, bags, strict=True))


def read(text, options):
    return bags_of(output(f"compress {options}", stdin=text.encode()))


def needs(format):
    modules = {"mtx": "scipy", "npz": "scipy", "parquet": "pyarrow"}
    pytest.importorskip(modules.get(format, "json"))


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("0 1\n0 1\n1 0\n", "--from edges --counts", [{1: 2}, {0: 1}]),
        ("0 1 4\n0 1 2.0\n1 0 0\n", "--from edges --counts-column 3", [{1: 6}, {}]),
        ("0 1 4\n1 1 5\n", "--from edges --counts-column 3 --undirected", [{1: 4}, {0: 4, 1: 5}]),
        ("n,source,target\n4,1,0\n", "--from edges --counts-column n", [{}, {0: 4}]),
        ("k,id\na,1\na,1\nb,2\n", "--by k --column id --counts", {"a": {1: 2}, "b": {2: 1}}),
        ("n,k,id\n5,a,1\n2,a,1\n", "--by k --column id --counts-column n", {"a": {1: 7}}),
        ('k,id,n\n7,1,"5"\n8,,\n', "--by k --column id --counts-column n", {7: {1: 5}}),
        ("1::10::5::9\n", "--delimiter :: --by 1 --column 2 --counts-column 3", {1: {10: 5}}),
        ("id,n\n9,2\n3,4\n9,1\n", "--column id --counts-column n", [{3: 4, 9: 3}]),
        ("7\n3\n7\n", "--counts", [{3: 1, 7: 2}]),
        ("1 1 2\n\n", "--from lines --counts", [{1: 2, 2: 1}, {}]),
        ("1-2\n", "--from range-lines --counts", [{1: 1, 2: 1}]),
        ('{"key":1,"members":[4,4]}\n{"key":1,"members":[4]}', "--counts", {1: {4: 3}}),
        ('{"members":[5,4],"counts":[1,2]}', "", [{4: 2, 5: 1}]),
    ],
)
def test_counts_come_from_repeats_or_from_a_column(text, options, expected):
    assert read(text, options) == expected


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("0 1 1\n0 2 -1\n", "--from edges --counts-column 3", "line 2: the count '-1' is negative"),
        ("0 1 1\n0 2 .5\n", "--from edges --counts-column 3", "line 2"),
        ("0 1 1\n0 2\n0 3 1\n", "--from edges --counts-column 3", "line 2"),
        ("k,id,n\na,1,\n", "--by k --column id --counts-column n", "line 2: the count '' is miss"),
        (f"0 1 {2**62}\n0 2 {2**62}\n", "--from edges --counts-column 3", "add up to at most"),
        ("1 2\n", "--from lines --counts-column 2", "is for a table"),
        ("1,2\n", "--counts-column 2", "pass --column"),
        ('{"members":[5],"counts":[]}', "", "a count for each member"),
        ('{"key":1,"members":[],"counts":[]}\n{"key":2,"members":[]}', "", "line 2"),
    ],
)
def test_a_bad_count_is_named_and_leaves_no_file(text, options, message):
    assert message in failure(f"compress -o out {options}", stdin=text.encode())
    assert files() == []


@pytest.mark.parametrize(
    ("format", "options", "bags"),
    [
        *((format, "", bags) for format in ("jsonl", "parquet") for bags in (BAGS, KEYED)),
        ("mtx", "--counts", BAGS),
        ("npz", "--counts", BAGS),
        ("edges", "--from edges --by 1 --counts-column 3", KEYED),
        ("edges", "--from edges --counts-column 3", [{1: 2**40}, {0: 1, 1: 2}]),
        ("midset", "", KEYED),
    ],
    ids=lambda each: each if isinstance(each, str) else type(each).__name__,
)
def test_each_format_gives_back_what_it_was_given(format, options, bags):
    needs(format)
    written = run(f"decompress --to {format}", stdin=stored(bags))
    assert not written.err
    assert bags_of(output(f"compress {options}", stdin=written.out)) == bags


@pytest.mark.parametrize("format", ["jsonl", "edges", "mtx"])
def test_a_set_too_long_for_a_batch_keeps_its_counts(format):
    needs(format)
    members, counts = np.arange(2**20 + 5), np.arange(2**20 + 5) % 3 + 1
    midset.Collection.write("x", members, offsets=[0, 0, len(members)], counts=counts)
    last = output(f"decompress x -c --to {format}")[-20:]
    endings = {"jsonl": b"2,3]}\n", "edges": b"1\t1048580\t3\n", "mtx": b"2 1048581 3\n"}
    assert last.endswith(endings[format])


def test_a_matrix_of_whole_values_says_that_they_were_dropped():
    needs("mtx")
    text = "%%MatrixMarket matrix coordinate real general\n1 3 2\n1 1 2.0\n1 3 {}\n".format
    assert "--counts keeps them" in run("compress", stdin=text(1).encode()).err
    assert not run("compress --no-counts", stdin=text(1).encode()).err
    assert not run("compress", stdin=text(1.5).encode()).err
    assert read(text(1), "--counts") == [{0: 2, 2: 1}]
    assert "column 2" in failure("compress --counts", stdin=text(1.5).encode())
    assert "rounded" in failure("compress --counts", stdin=text(2**53 + 1).encode())


def test_columns_of_parquet():
    needs("parquet")
    import pyarrow.parquet

    columns = {"k": ["a", "a"], "id": [1, 1], "n": [2.0, 3.0], "ids": [[1], [2]], "ns": [[4], [5]]}
    pyarrow.parquet.write_table(pyarrow.table(columns), "t.parquet")
    for options, expected in [
        ("--by k --column id --counts", {"a": {1: 2}}),
        ("--by k --column id --counts-column n", {"a": {1: 5}}),
        ("--column id --counts-column n", [{1: 5}]),
        ("--column ids --counts-column ns", [{1: 4}, {2: 5}]),
        ("--by k --column ids --counts-column ns", {"a": {1: 4, 2: 5}}),
    ]:
        assert bags_of(output(f"compress t.parquet -c {options}")) == expected
    assert "both or neither" in failure("compress t.parquet --column ids --counts-column n")


@pytest.mark.parametrize(("suffix", "pack"), [("", bytes), (".gz", gzip.compress)])
def test_frequencies_lie_beside_their_lists(suffix, pack):
    docs, freqs = (as_docs(9000, map(list, BAGS)), as_docs(0, ([*x.values()] for x in BAGS))[8:])
    Path(f"a.docs{suffix}").write_bytes(pack(docs))
    assert f"a.freqs{suffix}: No such file" in failure(f"compress a.docs{suffix} --counts")
    Path(f"a.freqs{suffix}").write_bytes(pack(freqs))
    output(f"compress a.docs{suffix} --counts")
    assert bags_of(Path("a.docs.midset").read_bytes()) == BAGS
    assert not run("decompress a.docs.midset -o b.docs").err
    assert (Path("b.docs").read_bytes(), Path("b.freqs").read_bytes()) == (docs, freqs)
    Path("b.docs").unlink()
    assert "b.freqs already exists" in failure("decompress a.docs.midset -o b.docs")


@pytest.mark.parametrize(
    ("lists", "message"),
    [
        ([[1], [1]], "list 1 has 2 ids, but 1 frequencies"),
        ([[1]], "cut short, in list 1"),
        ([[1], [1, 0]], "list 1 has a frequency of 0"),
        ([[1], [1, 1], []], "more lists"),
    ],
)
def test_frequencies_must_fit_their_lists(lists, message):
    Path("a.docs").write_bytes(as_docs(9, [[1], [2, 3]]))
    Path("a.freqs").write_bytes(as_docs(0, lists)[8:])
    assert message in failure("compress a.docs --counts")
    assert "32 bits" in failure("decompress -q -o b.docs", stdin=stored([{1: 2**32}]))
    assert files() == ["a.docs", "a.freqs"]


@pytest.mark.parametrize(
    "line",
    [
        *(f"decompress x -c --to {format}" for format in ["lines", "range-lines", "docs"]),
        "decompress x -c --set 0",
        "combine or x",
        "compress x x -c",
    ],
)
def test_dropping_counts_gets_a_note(line):
    Path("x").write_bytes(stored(BAGS))
    result = run(line)
    assert result.status == 0
    assert "counts" in result.err


def test_several_inputs_keep_their_counts_when_asked():
    Path("x").write_bytes(stored([{1: 3}]))
    Path("y.txt").write_text("4 4")
    assert bags_of(output("compress x y.txt -c --counts")) == [{1: 3}, {4: 2}]
    assert not midset.Collection.from_bytes(output("compress x -c --no-counts")).has_counts


def test_info_shows_counts():
    data = stored([{1: 3, 2: 4}])
    facts = json.loads(output("info --json", stdin=data))
    assert (facts["counts"], facts["total_count"], facts["largest_count"]) == (True, 7, 4)
    assert b"counts            7 in all, and at most 4" in output("info", stdin=data)
    assert b"counts" not in output("info", stdin=output("compress --no-counts", stdin=data))


def test_merging_and_transposing_keep_counts():
    Path("x").write_bytes(stored([{0: 3, 1: 1}, {1: 2}]))
    assert bags_of(output("merge x x --remove -", stdin=b"0")) == [{1: 2}, {1: 4}]
    assert bags_of(output("transpose x")) == [{0: 3}, {0: 1, 1: 2}]


@pytest.mark.parametrize(
    ("text", "column"), [(b"3 0 1\n", 1), (b"0 3 1\n", 2), (b"n,a,b\n3,0,1\n", "n")]
)
def test_the_column_of_counts_is_no_end_of_an_edge(text, column):
    result = run("compress --from edges --counts-column", column, stdin=text)
    assert (bags_of(result.out), result.err) == ([{1: 3}, {}], "")


def test_a_column_of_counts_in_parquet_is_not_passed_over_in_silence():
    pytest.importorskip("pyarrow")
    table = output("decompress --to parquet", stdin=stored([{1: 3}]))
    result = run("compress --column members --counts", stdin=table)
    assert bags_of(result.out) == [{1: 1}] and "--counts-column counts" in result.err
