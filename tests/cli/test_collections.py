"""The commands and options that are about collections: keys, merging and reordering."""

import io
import json
from functools import reduce
from operator import xor
from pathlib import Path

import numpy as np
import pytest

import midset
from command_line import (
    as_text,
    failure,
    in_empty_folder,  # noqa: F401
    keyed,
    output,
    run,
    stored_sets,
    values_of,
)

# Twenty groups of ids, shuffled. Each set takes most of one group.
RANDOM = np.random.default_rng(0)
GROUPS = RANDOM.permutation(600).reshape(20, 30)
CLUSTERS = [sorted(RANDOM.choice(GROUPS[i % 20], 25, False).tolist()) for i in range(600)]


@pytest.fixture(autouse=True)
def stored_files(in_empty_folder):  # noqa: F811
    midset.Collection.write("words", {"cat": [1, 5], "dog": [2], "7": []})
    midset.Collection.write("more", {"cat": [9], "eel": [3]})
    midset.Collection.write("numbers", {-3: [4], 7: [8]})
    midset.Collection.write("plain", [[1], [2]])


def info(arguments, stdin=b""):
    return json.loads(output(f"info --json {arguments}", stdin=stdin))


def test_a_key_picks_a_set():
    assert output("decompress -c words --key cat") == b"1\n5\n"
    assert output("decompress -c words --key 7") == b""
    assert output("query numbers --key -3 contains 4") == b"true\n"
    assert info("numbers --key 7")["max"] == 8


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("info words --key eel", "no key 'eel' among 3 keys"),
        ("info numbers --key eel", "no key 'eel' among 2 keys"),
        ("info plain --key 0", "has no keys; pass --set"),
        ("query words rank 1", "pass --set or --key"),
        ("compress plain words -o out", "use midset merge"),
        ("merge plain words -o out", "keys"),
        ("merge numbers words -o out", "keys"),
        ("compress plain --undirected -o out", "is for --from edges"),
        ("compress plain --by 1 -o out", "is for a table"),
    ],
)
def test_what_makes_no_sense_is_explained(line, message):
    assert message in failure(line)
    assert not Path("out").exists()


def test_info_shows_the_keys():
    facts = [
        [info(name)[key] for key in ("keys", "first_key", "last_key")]
        for name in ("words", "numbers", "plain")
    ]
    assert facts == [["strings", "7", "dog"], ["integers", -3, 7], [None] * 3]
    assert b"last key          'dog'\n" in output("info words")


def test_compressing_anew_keeps_the_keys():
    assert keyed(output("compress -c words --block 4")) == keyed(Path("words").read_bytes())


def test_merge_may_replace_one_of_its_inputs():
    assert "pass -f" in failure("merge words more -o words")
    output("merge words more -fo words -T 2")
    expected = {"7": [], "cat": [1, 5, 9], "dog": [2], "eel": [3]}
    assert keyed(Path("words").read_bytes()) == expected
    merged = output("merge plain -", stdin=stored_sets([[0], [], [3]]))
    assert values_of(merged) == [[0, 1], [2], [3]]
    assert "not a collection" in failure("merge plain -", stdin=midset.compress([1]))


def test_reordering_changes_only_the_size_and_info_says_what_happened():
    plain = stored_sets(CLUSTERS)
    reordered = output("compress --reorder -T 1", stdin=plain)
    assert reordered == output("compress --reorder -T 2", stdin=plain)
    assert len(reordered) < len(plain)
    assert output("decompress", stdin=reordered) == output("decompress", stdin=plain)
    declined = output("compress -c plain --reorder")
    orders = [info("", stdin=data)["order"] for data in (plain, declined, reordered)]
    assert orders[:2] == ["none", "declined"]
    assert orders[2] in ("ids", "graph")
    assert b"not kept" in output("info", stdin=declined)
    assert "is for a collection" in failure("compress --reorder", stdin=b"1")


def test_order_writes_what_the_library_finds():
    sets = CLUSTERS[:60]
    stored, order = stored_sets(sets), midset.find_order(sets).tolist()
    assert output("order", stdin=stored) == as_text(order)
    assert json.loads(output("order --to json", stdin=stored)) == order
    assert np.load(io.BytesIO(output("order --to npy", stdin=stored))).tolist() == order
    assert "not a set" in failure("order -o out.roaring", stdin=stored, status=2)

    of_nodes = as_text(midset.find_order(CLUSTERS, graph=True))
    assert output("order --graph", stdin=stored_sets(CLUSTERS)) == of_nodes
    edges = output("decompress --to edges", stdin=stored_sets(CLUSTERS))
    assert output("order --from edges", stdin=edges) == of_nodes


def test_xor_of_more_sets_than_are_open_at_once():
    sets = [{n % 7, n, 2 * n} for n in range(700)]
    midset.Collection.write("many.midset", sets)
    assert values_of(output("combine xor many.midset")) == sorted(reduce(xor, sets))
    assert output("decompress -c many.midset --to midset") == Path("many.midset").read_bytes()


def test_each_row_of_a_query_gets_its_answer_or_an_error():
    Path("s.midset").write_bytes(midset.compress([10]))
    result = run("query s.midset contains --column id", stdin=b"id,x\n10,a\n,b\n11,c\n")
    assert result.status == 1 and "line 3: the cell is empty" in result.err
