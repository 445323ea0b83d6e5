"""transpose, merge --remove and combine --at-least, and bit vectors as sets."""

import json
from pathlib import Path

import pytest

import midset
from command_line import (
    failure,
    files,
    in_empty_folder,  # noqa: F401
    keyed,
    output,
    run,
    store,
    stored_sets,
    values_of,
)


def test_transpose_lists_the_sets_that_hold_each_id():
    Path("x").write_bytes(stored_sets([[1, 3], [], [1]]))
    output("transpose x -o t")
    assert values_of(Path("t").read_bytes()) == [[], [0, 2], [], [0]]
    assert "already exists" in failure("transpose x -o t")
    assert "is an input too" in failure("transpose x -f -o x")
    assert "not a collection" in failure("transpose", stdin=midset.compress([1]))
    assert "keys' positions" in run("transpose", stdin=stored_sets({"a": [0]})).err


def test_merge_removes_the_ids_of_files_in_any_format():
    Path("x").write_bytes(stored_sets({"a": [1, 2, 3], "b": [2, 9]}))
    Path("gone.ranges").write_text(f"3-{10**15}")
    store("gone.midset", [1])
    output("merge x --remove gone.ranges --remove gone.midset -f -o x")
    assert keyed(Path("x").read_bytes()) == {"a": [2], "b": [2]}
    assert keyed(output("merge x --remove - --column id", stdin=b"n,id\n7,2\n")) == {
        "a": [],
        "b": [],
    }
    assert "is an input too" in failure("merge x --remove gone.midset -f -o gone.midset")
    assert "line 1" in failure("merge x --remove - -o y", stdin=b"-1")
    assert "y" not in files()


@pytest.mark.parametrize(("least", "expected"), [(1, [1, 2, 3, 4]), (2, [2, 3]), (3, [2]), (4, [])])
def test_combine_keeps_what_enough_sets_hold(least, expected):
    Path("x").write_bytes(stored_sets([[1, 2], [2, 3]]))
    Path("y.txt").write_text("2 3 4 4")
    assert values_of(output(f"combine or x y.txt --at-least {least}")) == expected


def test_at_least_is_a_positive_number_for_or():
    assert "is for or" in failure("combine and x --at-least 2", status=2)
    assert "1 or more" in failure("combine or x --at-least 0", status=2)


@pytest.mark.parametrize("ones", [[], [2, 3, 70], range(5, 2**40)], ids=str)
def test_a_bit_vector_is_the_set_of_its_ones(ones):
    data = bytes(midset.BitVector(ones, 2**41))
    Path("v").write_bytes(data)
    facts, count = json.loads(output("info --json v")), midset.MidSet(ones).rank(2**41)
    assert (facts["kind"], facts["members"], facts["universe"]) == ("bit vector", count, 2**41)
    assert facts["bytes"] == len(data)
    assert output("verify v") == b"v: ok\n"
    assert output(f"query v rank {2**41}") == b"%d\n" % count
    for line in "compress v -c", "combine or v", "decompress v -c --to midset":
        assert midset.MidSet.from_bytes(output(line)) == midset.MidSet(ones)
    assert "not a collection" in failure("merge v")
    assert failure("verify", stdin=data[:-1] + bytes([data[-1] ^ 1]))


def test_a_bit_vector_of_no_length():
    assert output("decompress --to json", stdin=bytes(midset.BitVector())) == b"[]\n"
