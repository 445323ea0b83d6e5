"""Edge lists and matrices, to midset and back."""

import io
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import midset
from command_line import (
    SAMPLES,
    failure,
    files,
    in_empty_folder,  # noqa: F401
    keyed,
    output,
    run,
    stored_sets,
    values_of,
)

EDGES = [(3, 1), (0, 5), (3, 0), (0, 2)]
GRAPH = [[2, 5], [], [], [0, 1], [], []]
needs_graphs = pytest.mark.skipif(
    not (SAMPLES / "graphs").is_dir(), reason="MIDSET_SAMPLES names no folder that holds graphs/"
)


@pytest.fixture
def sparse():
    return pytest.importorskip("scipy.sparse")


def each(pattern):
    return "".join(pattern.format(*edge) + "\n" for edge in EDGES)


def read(text, options=""):
    data = text if isinstance(text, bytes) else text.encode()
    return values_of(output(f"compress --from edges {options}", stdin=data))


SAME_GRAPH = {
    **{f"parted by {mark!r}": each("{}" + mark + "{}") for mark in [" ", "\t", ",", "; ", " \t "]},
    "SNAP": "# Nodes: 6 Edges: 4\n# FromNodeId\tToNodeId\n" + each("{}\t{}\r"),
    "KONECT": "% asym unweighted\n% 4 6 6\n" + each("{} {} "),
    "weights and dates": each("{},{},-0.5,2024-05-06"),
    "NetworkX": each("{} {} {{'weight': 1, 'colour': 'red'}}"),
    "a word beside the first edge": each("{} {} 7").replace("7", "none", 1),
    "ragged": each("{} {}").replace("0 5", "0 5 9 9"),
    "mixed blanks": each("{}\t{}").replace("0\t5", "0 5"),
    "header": "Votes\nvoter,candidate\n" + each("{},{}"),
    "named ends": "weight,Target,Source\n" + each("9,{1},{0}"),
    "pandas' index": ",a,b\n" + each("9,{},{}"),
    "quoted": each('"{}","{}","a\n7,7"'),
    "spelled otherwise": each("00{} {}.0 # note"),
    "UTF-16": each("{}\t{}").encode("utf-16"),
    "twice": each("{} {}") * 2,
}


@pytest.mark.parametrize("text", SAME_GRAPH.values(), ids=SAME_GRAPH)
def test_every_spelling_gives_the_same_graph(text):
    assert read(text) == GRAPH


@given(st.lists(st.tuples(st.integers(0, 30), st.integers(0, 30))), st.booleans())
def test_edges_come_back_sorted(edges, undirected):
    text = "".join(f"{a} {b}\n" for a, b in edges).encode()
    stored = output("compress --from edges" + " --undirected" * undirected, stdin=text)
    expected = {*edges, *(edge[::-1] for edge in edges if undirected)}
    assert len(values_of(stored)) == max(map(max, edges), default=-1) + 1
    assert output("decompress --to edges", stdin=stored).decode() == "".join(
        f"{a}\t{b}\n" for a, b in sorted(expected)
    )


def test_several_edge_lists_make_one_graph():
    Path("a.edges").write_text("3 1\n0 5\n")
    Path("b.edges").write_text("from,to\n3,0\n0,2\n3,1\n")
    result = run("compress a.edges b.edges -c")
    assert (values_of(result.out), result.err) == (GRAPH, "midset: dropped 1 duplicate\n")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("1\t-2", "'-2' is negative"),
        ("1", "an edge needs a source and a target"),
        ("1\t\t5", "an edge needs a source and a target"),
        ("a\t5", "'a' is not an integer"),
        ("1\t2.5", "'2.5' is not a whole number"),
        ("1,234\t5", "'1,234' is ambiguous"),
        (f"1\t{2**64}", f"'{2**64}' is above"),
    ],
)
@pytest.mark.parametrize("before", [2, 300])
def test_a_bad_edge_names_its_line_and_leaves_no_file(line, message, before):
    text = "1\t2\t3\n" * before + line + "\n4\t5\t6\n"
    error = failure("compress --from edges -o out", stdin=text.encode())
    assert f"line {before + 1}: {message}" in error
    assert files() == []


def test_sparse_ids_are_kept_by_key():
    text = f"{2**63} 1\n7 {2**40}\n".encode()
    assert "--by 1" in failure("compress --from edges", stdin=text)
    stored = output("compress --from edges --by 1", stdin=text)
    assert keyed(stored) == {7: [2**40], 2**63: [1]}
    assert output("decompress --to edges", stdin=stored) == f"7\t{2**40}\n{2**63}\t1\n".encode()
    both = output("compress --from edges --by 1 --undirected", stdin=text)
    assert keyed(both) == {1: [2**63], 7: [2**40], 2**40: [7], 2**63: [1]}
    assert keyed(output("compress --from edges --by 2", stdin=text)) == {1: [2**63], 2**40: [7]}


@needs_graphs
def test_a_real_edge_list():
    sets = read((SAMPLES / "graphs" / "Wiki-Vote.txt").read_bytes())
    facts = len(sets), sum(map(bool, sets)), sum(map(len, sets)), sum(map(sum, sets))
    assert facts == (8298, 6110, 103_689, 371_242_602)


@needs_graphs
def test_a_real_symmetric_matrix(sparse):
    sets = values_of(output("compress -c", SAMPLES / "graphs" / "karate.mtx"))
    assert (len(sets), sum(map(len, sets)), len(sets[0])) == (34, 156, 16)


@pytest.mark.parametrize("form", ["csr", "csc", "coo", "bsr", "dia", "mtx", "dense mtx"])
def test_scipy_reads_back_the_pattern_and_the_shape(sparse, form):
    from scipy.io import mmread, mmwrite

    cells, file = np.array([[0, 2.5, -1, 0], [0, 0, 0, 0], [7, 0, 0, 0]]), io.BytesIO()
    if "mtx" in form:
        mmwrite(file, cells if "dense" in form else sparse.coo_matrix(cells))
    else:
        sparse.save_npz(file, sparse.csr_matrix(cells).asformat(form))
    stored = output("compress", stdin=file.getvalue())
    for format, load in ("mtx", mmread), ("npz", sparse.load_npz):
        back = load(io.BytesIO(output(f"decompress --to {format}", stdin=stored)))
        assert np.array_equal(back.toarray(), cells != 0)


MTX = "%%MatrixMarket matrix coordinate real general\n% by hand\n2 3 3\n1 3 1.5\n2 1 2\n2 2 0\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_matrix_market_is_text_like_any_other(sparse, encoding):
    result = run("compress", stdin=MTX.replace("\n", "\r\n").encode(encoding))
    assert values_of(result.out) == [[2], [0]]
    assert "left out 1 stored zero" in result.err


@pytest.mark.parametrize(
    "text",
    [
        MTX[:-6],
        MTX + "1 1 1\n",
        MTX.replace("1 3 1.5", "0 3 1"),
        MTX.replace("1 3", "1 4"),
        *(MTX.replace("1.5", cell) for cell in ["1\0", "0x5"]),
        MTX.replace("1 3 1.5", "1 1.9"),
        MTX.replace("2 3 3", f"{10**11} 3 3"),
        MTX.replace("2 3 3", f"2 3 {10**11}"),
    ],
)
def test_a_broken_matrix_is_refused(sparse, text):
    assert "Matrix Market" in failure("compress --from mtx", stdin=text.encode())


def test_an_archive_that_is_no_sound_matrix_is_refused(sparse):
    arrays = {"indices": [9], "indptr": [0, 1], "format": "csc", "shape": (1, 1), "data": [1]}
    np.savez("outside.npz", **arrays)
    np.savez("dense.npz", np.arange(3))
    for name in "outside.npz", "dense.npz":
        assert "not a sparse matrix" in failure(f"compress {name}")


def test_a_scipy_that_would_wrap_large_indices_is_refused(sparse, monkeypatch):
    monkeypatch.setattr("scipy.__version__", "1.11.4")
    assert "need SciPy 1.12" in failure("compress", stdin=MTX.encode())


def test_a_missing_scipy_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "scipy.sparse", None)
    assert "midset[scipy]" in failure("compress", stdin=MTX.encode())


@pytest.mark.parametrize(
    "format", ["lines", "jsonl", "range-lines", "docs", "mtx", "npz", "parquet"]
)
def test_short_and_long_sets_keep_their_places_in_every_format(sparse, format):
    pytest.importorskip("pyarrow")
    sets = [[], [1, 2, 3, 7], [8], list(range(5, 9000, 2)), [], list(range(3000)), [0, 1], []]
    data = output(f"decompress --to {format}", stdin=stored_sets(sets))
    assert values_of(output(f"compress --from {format}", stdin=data)) == sets


def test_short_sets_are_exported_without_a_midset_for_each(monkeypatch):
    stored = stored_sets([[i, i + 2] for i in range(100)])
    for name in "__getitem__", "__iter__":
        monkeypatch.delattr(midset.Collection, name)
    for line in "info", *(f"decompress --to {to}" for to in ["lines", "jsonl", "edges", "docs"]):
        assert output(line, stdin=stored)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("# Format: source target\n" + each("{} {} 9"), ""),
        ("Source Node Target Node\n" + each("{} {} 9 9"), ""),
        ("# weight from to\n" + each("9 {} {}"), "took columns 2 and 3"),
        (
            "source,target\n" + "".join(f"{n},{a},{b}\n" for n, (a, b) in enumerate(EDGES)),
            "row numbers",
        ),
        ("source,target\n" + each("{},{},9"), ""),
        (each('{} {} "a'), ""),
        (each('{} {} {{"w": 1, "c": 2}}'), ""),
        (each("{} {} 1,5"), ""),
        (each("{}\t{}\tx").replace("x", '"a\nb"', 1), "line 1 has a quoted cell"),
    ],
)
def test_what_stands_around_the_edges_does_not_move_them(text, note):
    result = run("compress --from edges", stdin=text.encode())
    assert values_of(result.out) == GRAPH
    assert note in result.err if note else not result.err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("array real symmetric\n3 3\n1\n2\n3\n", "cut short"),
        ("coordinate integer general\n2 2 1\n1 2 0.5\n", "line 3"),
        ("coordinate integer general\n2 2 2\n1 2 1\n1 2 -1\n", "left out 1 stored zero"),
    ],
)
def test_no_entry_of_a_matrix_is_lost_in_silence(sparse, text, message):
    assert message in run("compress", stdin=f"%%MatrixMarket matrix {text}".encode()).err
