"""The programs in examples/. The Cython one is built by test_capi.py."""

import subprocess
import sys
from itertools import combinations
from math import log
from pathlib import Path
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from examples import graph, inverted_index
from midset import Collection, compress
from sources import serving

EXAMPLES = Path(__file__).parent.parent / "examples"


def run(script, *arguments):
    command = [sys.executable, EXAMPLES / script, *arguments]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout


def test_the_index_finds_what_a_scan_finds(tmp_path):
    random, words = Random(0), ["ash", "birch", "cedar", "lönn", "oak"]
    files = {f"{i % 3}/{i:03}.txt": random.sample(words, random.randint(0, 5)) for i in range(200)}
    files["0/late.txt"] = ["oak", "yew"]

    def write(names):
        for name in names:
            path = tmp_path / "texts" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(", ".join(files[name]).title() + ".\n", encoding="utf-8")

    def scan(query):
        return sorted(name for name, held in files.items() if set(query) <= set(held))

    index = tmp_path / "index"
    write(list(files)[:150])
    run("inverted_index.py", "build", tmp_path / "texts", index)
    write(list(files)[150:])
    run("inverted_index.py", "add", tmp_path / "texts", index)
    inverted_index.add(tmp_path / "texts", index)  # with nothing new
    assert run("inverted_index.py", "search", index, "OAK", "ash").split() == scan(["oak", "ash"])
    for size in (1, 2, 3):
        for query in combinations([*words, "yew", "absent"], size):
            assert inverted_index.search(index, " ".join(query)) == scan(query)

    query = ["oak", "ash", "cedar", "absent"]
    two = sorted(name for name, held in files.items() if len(set(query) & set(held)) >= 2)
    assert run("inverted_index.py", "some", index, "2", *query).split() == two
    assert run("inverted_index.py", "prefix", index, "Ced").split() == scan(["cedar"])
    run("inverted_index.py", "forget", index, "0/late.txt", two[0])
    assert inverted_index.search(index, " ".join(query), 2) == two[1:]
    assert inverted_index.with_prefix(index, "y") == []


def test_the_index_ranks_by_bm25(tmp_path):
    random, index = Random(1), tmp_path / "index"
    files = {
        f"{i:02}.txt": random.choices(["ash", "elm", "oak", "yew"], [9, 5, 2, 1], k=3 * i)
        for i in range(30)
    }
    for step, names in (inverted_index.build, list(files)[:20]), (inverted_index.add, files):
        for name in names:
            (tmp_path / name).write_text(" ".join(files[name]), encoding="utf-8")
        step(tmp_path, index)
    inverted_index.forget(index, ["07.txt"])
    del files["07.txt"]

    def score(words, word):
        having, count = sum(word in each for each in files.values()), words.count(word)
        length = len(words) * len(files) / sum(map(len, files.values()))
        rarity = log(1 + (len(files) - having + 0.5) / (having + 0.5))
        return rarity * count * 2.2 / (count + 1.2 * (0.25 + 0.75 * length))

    scores = {name: score(words, "oak") + score(words, "yew") for name, words in files.items()}
    found = inverted_index.ranked(index, "Yew oak absent oak", 99)
    assert dict(found) == pytest.approx({name: each for name, each in scores.items() if each})
    lines = run("inverted_index.py", "rank", index, "oak", "yew").splitlines()
    assert [line.split()[1] for line in lines] == sorted(scores, key=scores.get, reverse=True)[:10]


def test_the_index_of_an_empty_folder(tmp_path):
    inverted_index.build(tmp_path, tmp_path / "index")
    assert inverted_index.ranked(tmp_path / "index", "oak") == []
    assert inverted_index.search(tmp_path / "index", "oak") == []
    (tmp_path / "first.txt").write_text("oak")
    inverted_index.add(tmp_path, tmp_path / "index")
    assert inverted_index.search(tmp_path / "index", "oak") == ["first.txt"]


@given(st.data(), st.integers(1, 25))
def test_the_graph_answers_as_its_adjacency_lists_do(data, nodes):
    adjacency = [data.draw(st.lists(st.integers(0, nodes - 1))) for _ in range(nodes)]
    compressed = graph.Graph(adjacency)
    for node, neighbours in enumerate(adjacency):
        assert compressed.neighbours(node) == sorted(set(neighbours))
        assert all(compressed.has_edge(node, to) == (to in neighbours) for to in range(nodes))
        sources = [source for source in range(nodes) if node in adjacency[source]]
        assert compressed.in_neighbours(node) == sources
        assert compressed.has_edges(range(nodes), [node] * nodes).nonzero()[0].tolist() == sources
    for node in (-1, nodes):
        with pytest.raises(IndexError, match="no node"):
            compressed.neighbours(node)


def test_distances_in_a_graph():
    compressed = graph.Graph([[1, 2], [0], [3, 1], [3], [0]])
    assert [compressed.distance(0, other) for other in range(5)] == [0, 1, 1, 2, None]


def test_the_graph_as_a_script(tmp_path):
    edges = tmp_path / "edges.txt"
    edges.write_text("# from to\n0 7\n2 1\n0 3\n")
    assert run("graph.py", edges, "0") == "3 7\n"
    assert [run("graph.py", edges, *pair) for pair in ("21", "12")] == ["yes\n", "no\n"]
    assert run("graph.py", edges, "0", "7", "distance") == "1\n"
    assert run("graph.py", edges, "1", "in") == "2\n"
    assert run("graph.py", edges, "0", "2", "shared") == "0\n"


def test_parquet_on_a_cluster_of_two_workers(tmp_path):
    pytest.importorskip("distributed")
    pa, parquet = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
    random = Random(0)
    partitions = {
        "mixed": [random.choices(range(10**6), k=k) if k % 7 else None for k in range(300)],
        "null": [None, None],
        "empty": [[]],
        "wide": [[2**63 - 1, 2**53 + 1], None],
    }
    expected = []
    for day, rows in partitions.items():
        folder = tmp_path / "source" / f"day={day}"
        folder.mkdir(parents=True)
        table = pa.table({"user": range(len(rows)), "seen": pa.array(rows, pa.list_(pa.int64()))})
        parquet.write_table(table, folder / "part.parquet")
        expected += [
            {"user": user, "seen": None if row is None else compress(row), "day": day}
            for user, row in enumerate(rows)
        ]

    run("parquet_on_dask.py", tmp_path / "source", tmp_path / "target", "seen")

    files = list((tmp_path / "target").glob("*.parquet"))
    types = [parquet.read_schema(file).field("seen").type for file in files]
    assert types == [pa.large_binary()] * len(partitions)
    found = parquet.read_table(tmp_path / "target").to_pylist()
    assert sorted(found, key=str) == sorted(expected, key=str)


@pytest.mark.parametrize("at_a_url", [False, True])
def test_groups_on_a_cluster_of_two_workers(tmp_path, at_a_url):
    pytest.importorskip("distributed")
    pa, parquet = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
    random, expected = Random(0), {}
    schema = pa.schema({"segment": pa.string(), "user": pa.int64()})
    (tmp_path / "source").mkdir()
    for part, rows in enumerate([500, 0, 1, 300]):
        segments = random.choices(["new", "paying", "lönn", f"only in {part}"], k=rows)
        users = random.choices([*range(200), 2**53 + 1], k=rows)
        table = pa.table([segments, users], schema=schema)
        parquet.write_table(table, tmp_path / "source" / f"{part}.parquet")
        for segment, user in zip(segments, users, strict=True):
            expected.setdefault(segment, set()).add(user)

    if at_a_url:
        pytest.importorskip("aiohttp")
        with serving() as server:
            run("groups_on_dask.py", tmp_path / "source", f"{server.url}/all", "segment", "user")
        assert Collection.from_bytes(server.files.pop("/all")).by_key == expected
        assert server.files and [path.name for path in tmp_path.iterdir()] == ["source"]
        return

    run("groups_on_dask.py", tmp_path / "source", tmp_path / "groups.midset", "segment", "user")

    assert Collection.open(tmp_path / "groups.midset").by_key == expected
    assert sorted(path.name for path in tmp_path.iterdir()) == ["groups.midset", "source"]
