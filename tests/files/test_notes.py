"""Where text could mean something else, the command says what it took. Clean files stay quiet."""

import bz2
import io
import subprocess
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pytest

import midset
from command_line import (
    COMMAND,
    ENVIRONMENT,
    failure,
    in_empty_folder,  # noqa: F401
    keyed,
    output,
    run,
    values_of,
)


def edges_of(text, options=""):
    result = run(f"compress --from edges {options}", stdin=text.encode())
    assert result.status == 0, result.err
    sets = values_of(result.out)
    return [(a, b) for a, targets in enumerate(sets) for b in targets], result.err


@pytest.mark.parametrize(
    "text",
    [
        "5 6\n",
        "a,b\n5,6\n",
        "u,v,weight\n5,6,0.5\n",
        ",a,b\n0,5,6\n",
        "edge_id,source_id,target_id\n0,5,6\n",
        "ToNodeId\tFromNodeId\n6\t5\n",
        "id;Destination;Source\n0;6;5\n",
        "# Directed graph: g.txt\n# Nodes: 7 Edges: 1\n# FromNodeId\tToNodeId\n5\t6\n",
        "# my small graph\n5 6 7\n",
        "% asym unweighted\n% 1 6 6\n5 6\n",
        "% bip positive\n5 6 2\n",
        "# not symmetric\n5 6\n",
        "%4 4 2\n5 6\n",
        "%4\n5,6\n%4,4\n",
        '5, 6, {"cost": 1, "mode": "bus"}\n',
        '5,6,{"a": "x, "}\n',
        "5, 6, {'cost': 1, 'mode': 'bus; tram'}\n",
        '5\t6\t["a", "b"]\n',
        '5, 6, ("a", "b")\n',
        "5,6,a;b\n",
        "5 6 a|b\n",
        ",u,v,data\n0,5,6,[1, 2]\n",
        "5;6;one, two, three\n",
    ],
)
def test_a_clean_edge_list_is_read_in_silence(text):
    assert edges_of(text) == ([(5, 6)], "")


@pytest.mark.parametrize(
    ("text", "edges", "words"),
    [
        ("n,a,b\n0,5,6\n", [(0, 5)], ["1 and 2, 'n' and 'a'", "--by and --column"]),
        ("# id u v\n0 5 6\n", [(0, 5)], ["'id' and 'u'"]),
        ("dest,src\n6,5\n", [(6, 5)], ["'dest' and 'src'"]),
        ("id,source,target\n3,5,6,1\n", [(3, 5)], ["line 1", "--by and --column"]),
        ('"from","to"\n"7",5,6\n"9",5,1\n', [(7, 5), (9, 5)], ["line 1"]),
        (
            "%MatrixMarket matrix coordinate pattern general\n4 4 3\n2 1\n",
            [(2, 1), (4, 4)],
            ["line 2, '4 4 3'", "--skip 2", "--from mtx"],
        ),
        ("3 2\n0 1\n1 2\n", [(0, 1), (1, 2), (3, 2)], ["line 1", "--skip 1"]),
        ("3 3 2\n0 1 7\n1 2 7\n", [(0, 1), (1, 2), (3, 3)], ["line 1", "--skip 1"]),
        ("% sym unweighted\n% 1 2 2\n1 2\n", [(1, 2)], ["line 1", "--undirected"]),
        ("# Undirected graph\n# From\tTo\n1\t2\n", [(1, 2)], ["line 1", "--undirected"]),
        ("# Nodes: 6 Edges: 1\n1\t2\n", [(1, 2)], ["made 3 sets", "--universe 6"]),
        ("Source,Target,Type\n1,2,Undirected\n", [(1, 2)], ["line 2", "--undirected"]),
    ],
)
def test_a_doubt_about_edges_names_the_line_or_the_columns_and_the_option(text, edges, words):
    found, notes = edges_of(text)
    assert found == edges
    assert all(word in notes for word in words), notes


def test_the_option_that_a_note_names_settles_it():
    assert edges_of("% sym unweighted\n1 2\n", "--undirected") == ([(1, 2), (2, 1)], "")
    assert edges_of("4 4 3\n2 1\n", "--skip 1") == ([(2, 1)], "")
    assert "two kinds of nodes" in edges_of("% bip unweighted\n1 2\n", "--undirected")[1]


def test_a_graph_that_loses_edges_is_refused():
    text = "% asym dynamic\n% 2 2 2\n1 2 +1 100\n1 2 -1 200\n"
    assert "line 1 says that edges are removed" in failure(
        "compress --from edges", stdin=text.encode()
    )
    assert edges_of(text, "--skip 1")[0] == [(1, 2)]


@pytest.mark.parametrize("key", ["0042", "+42", "42.0"])
def test_keys_that_became_strings_are_noted(key):
    text = f"{key}\t9000000001\n".encode()
    result = run("compress --from edges --by 1", stdin=text)
    assert keyed(result.out) == {key: [9000000001]}
    assert f"the keys are strings, since line 1 has '{key}'" in result.err
    assert not run("compress --from edges --by 1 --string-keys", stdin=text).err


def test_a_universe_gives_the_last_nodes_their_sets():
    stored = output("compress --from edges --universe 6", stdin=b"0 1\n1 2\n")
    assert values_of(stored) == [[1], [2], [], [], [], []]


def test_a_graph_that_comes_back_as_lines_says_so():
    Path("g.txt").write_text("0 1\n0 2\n1 0\n1 2\n")
    output("compress g.txt --from edges")
    assert "--to edges" in run("decompress -f g.txt.midset").err
    assert not run("decompress g.txt.midset -c --to lines").err
    assert not run("decompress", stdin=output("compress --from lines", stdin=b"1 2\n3\n")).err


@pytest.mark.parametrize(
    ("text", "options", "expected", "note"),
    [
        ("1,2,unknown\n7,2,5\n", "--by 1 --column 2", {1: [2], 7: [2]}, ""),
        ("unknown,1,2\n5,7,2\n", "--by 2 --column 3", {1: [2], 7: [2]}, "--skip 1"),
        ("cat,2,unknown\ndog,2,5\n", "--by 1 --column 2", {"cat": [2], "dog": [2]}, "--skip 1"),
        ("id,2023,total\n7,2,9\n", "--by 1 --column 2", {7: [2]}, "skipped line 1"),
        (",0,1\n0,7,2\n", "--by 2 --column 3", {7: [2]}, "skipped line 1"),
        (
            "1::10::5::900\n2::7::5::901\n",
            "--by 1 --column 2 --delimiter ::",
            {1: [10], 2: [7]},
            "",
        ),
        (
            'a:b::10\n"c::d"::7\n',
            "--by 1 --column 2 --delimiter ::",
            {"a:b": [10], "c::d": [7]},
            "",
        ),
        ("k,id\na,1\nTotal,1\n", "--by k --column id", {"a": [1], "Total": [1]}, "like a total"),
        ("k,id\nx,1\n7,1\n8,1\n", "--by k --column id", {"x": [1], "7": [1], "8": [1]}, "strings"),
        ("k§id\né§7\n", "--by k --column id --delimiter §", {"é": [7]}, ""),
        ('k\tid\n"a\t1\nb"\t2\n', "--by k --column id", {"a\t1\nb": [2]}, "--no-quotes"),
        ('k\tid\n"a\t1\nb"\t2\n', "--by k --column id --no-quotes", {'"a': [1], 'b"': [2]}, ""),
    ],
)
def test_the_rows_of_a_keyed_table(text, options, expected, note):
    result = run(f"compress {options}", stdin=text.encode())
    assert keyed(result.out) == expected
    assert note in result.err if note else not result.err


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("5,unknown\n7,3\n", "--column 1", [5, 7]),
        ('"user\nid",n\n1,5\n', "--column 1", [1]),
        ('n,"user\n\n# id"\n5,1\n', "--column 2", [1]),
        ('"user\nid",n\n1,5\n', "--column n", [5]),
        ("%2024 export\n5\n", "", [5]),
    ],
)
def test_the_first_rows_of_one_column(text, options, expected):
    result = run(f"compress {options}", stdin=text.encode())
    assert (values_of(result.out), result.err) == (expected, "")


@pytest.mark.parametrize(
    ("text", "options", "advice"),
    [
        ('k\tid\na\t1\n"b\t2\nc\t3\n', "--by k --column id", "--no-quotes"),
        ('"a" b\t1\n', "--by 1 --column 2", "--no-quotes"),
        ("1::10::5::900\n", "--column 2", "--delimiter"),
        ("1::10::5::900\n", "--column 1", "--delimiter"),
        ("1::10::5::900\n", "--from edges", "--delimiter"),
        ("c a graph\np edge 3 2\ne 1 2\ne 2 3\n", "--from edges", "DIMACS"),
        ("3\n0 1\n1 2\n", "--from edges", "--skip"),
        ("p sp 3 1\na 1 2 9\n", "", "sed -n"),
        ("[[1,5],[2]]", "", "--from jsonl"),
        ("[\n  [1, 5],\n  [2]\n]\n", "--from jsonl", "jq -c"),
        ("digraph G {\n1 -> 2\n}\n", "--from edges", "DOT"),
        ('"x"\n[1]\n', "--from jsonl", "line 1: '\"x\"' is a string"),
        ('"x"\n{"key":1,"members":[]}\n', "--from jsonl", "line 1"),
        ('// sets\n{"key":1,"members":[]}\n', "--from jsonl", "line 1: this is not JSON"),
    ],
)
def test_a_refusal_names_the_way_out(text, options, advice):
    assert advice in failure(f"compress {options}", stdin=text.encode())


def test_a_title_above_json_lines_is_noted():
    result = run("compress --from jsonl", stdin=b"Sets\n[1]\n")
    assert values_of(result.out) == [[1]]
    assert "skipped line 1 as a heading" in result.err


@pytest.mark.parametrize("options", ["", "--from edges", "--from lines", "--from mtx"])
def test_an_archive_is_named(options):
    Path("g.txt").write_text("0 1\n")
    with zipfile.ZipFile(zipped := io.BytesIO(), "w") as archive:
        archive.write("g.txt")
    with tarfile.open(fileobj=(tarred := io.BytesIO()), mode="w") as archive:
        archive.add("g.txt")
    assert "zip archive" in failure(f"compress {options}", stdin=zipped.getvalue())
    assert "tar -xO" in failure(f"compress {options}", stdin=bz2.compress(tarred.getvalue()))


def test_a_binary_format_is_not_read_as_text():
    np.save("ids.npy", np.arange(3))
    assert "this is npy, not edges" in failure("compress ids.npy --from edges")
    assert "this is midset" in failure("compress --from lines", stdin=midset.compress([1]))


def test_a_long_zstandard_window_is_not_called_damage():
    zstandard = pytest.importorskip("zstandard")
    data = bytearray(zstandard.ZstdCompressor(write_content_size=False).compress(b"1\n2\n"))
    data[5] = (31 - 10) << 3  # the window's size
    message = failure("compress", stdin=bytes(data))
    assert "zstd -dc --long=31" in message
    assert "damaged" not in message


@pytest.mark.parametrize("action", ["error", "ignore"])
def test_a_note_is_one_line_whatever_the_filters_of_warnings(action):
    done = subprocess.run(
        [*COMMAND, "compress", "-o", "out"],
        input=b"1\n1\n",
        env={**ENVIRONMENT, "PYTHONWARNINGS": action},
        capture_output=True,
    )
    assert (done.returncode, done.stderr) == (0, b"midset: standard input: dropped 1 duplicate\n")
