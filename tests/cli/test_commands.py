"""What each command does with sets, sequences and collections."""

import bisect
import json
import math
from functools import reduce
from pathlib import Path

import pytest

import midset
from command_line import (
    as_text,
    failure,
    in_empty_folder,  # noqa: F401
    output,
    run,
    store,
    values_of,
)
from midset._cli.report import counting_bound

SET = [*range(3, 1000, 7), 2**63 + 1, 2**64 - 1]
SEQUENCE = [0, 3, 3, 3, 10, 10, 2**40]
SETS = [[], [4, 9, 30], [0, 4], []]


@pytest.fixture(autouse=True)
def stored_files(in_empty_folder):  # noqa: F811
    store("set", SET)
    store("empty", [])
    Path("sequence").write_bytes(bytes(midset.MidSequence(SEQUENCE)))
    midset.Collection.write("sets", SETS, universe=100)


def info(arguments):
    return json.loads(output(f"info --json {arguments}"))


@pytest.mark.parametrize(
    "options", [{}, {"universe": 1000}, {"block": 16}, {"model": "flat"}], ids=str
)
def test_compress_writes_what_the_library_does(options):
    flags = " ".join(f"--{name} {value}" for name, value in options.items())
    values = SET[:-2]
    assert output(f"compress {flags}", stdin=as_text(values)) == midset.compress(values, **options)


def test_several_inputs_of_any_kind_make_a_collection():
    Path("a.txt").write_text("2 1")
    output("compress a.txt set --block 32 empty sets - -o all", stdin=b"7")
    assert values_of(Path("all").read_bytes()) == [[1, 2], SET, [], *SETS, [7]]
    assert info("all --set 1")["block"] == 32


def test_a_compressed_file_can_be_compressed_anew():
    output("compress sets --block 4 -o again")
    assert values_of(Path("again").read_bytes()) == SETS
    assert info("again")["universe"] == 100
    result = run("compress -c sequence")
    assert values_of(result.out) == sorted(set(SEQUENCE))
    assert "dropped 3 duplicates" in result.err


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("set", as_text(SET)),
        ("empty", b""),
        ("sequence", as_text(SEQUENCE)),
        ("sets", b"\n4 9 30\n0 4\n\n"),
        ("sets --to jsonl", b"[]\n[4,9,30]\n[0,4]\n[]\n"),
        ("sets --set 1", b"4\n9\n30\n"),
        ("sets --set -2 --to lines", b"0 4\n"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_decompress_to_text(arguments, expected):
    assert output(f"decompress -c {arguments}") == expected


def test_the_extension_picks_the_format_and_long_lines_join_up():
    store("long", range(300_000))
    output("decompress long -o long.json")
    assert json.loads(Path("long.json").read_text()) == list(range(300_000))
    output("decompress sets --set 1 -o one.midset")
    assert values_of(Path("one.midset").read_bytes()) == SETS[1]


def test_decompress_goes_on_after_a_file_that_fails():
    store("b.midset", [2])
    assert "a.midset: No such file" in failure("decompress a.midset b.midset")
    assert Path("b").read_bytes() == b"2\n"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("decompress -c sets --to npy", "this is a collection; pass --set"),
        ("decompress -c sequence --to docs", "this is a sequence"),
        ("decompress -c set --set 0", "--set is for a collection"),
        ("info sets --set 4", "no set 4 among 4 sets"),
        ("query sets rank 1", "a collection of 4 sets; pass --set"),
        ("query empty select 0", "no index 0 among 0 members"),
    ],
)
def test_what_makes_no_sense_is_explained(line, message):
    assert message in failure(line)


def test_info_on_a_set():
    size = Path("set").stat().st_size
    facts = info("set")
    assert facts.pop("block") == midset.MidSet.from_bytes(Path("set").read_bytes())._block
    assert facts == {
        "file": "set",
        "kind": "set",
        "members": len(SET),
        "min": SET[0],
        "max": SET[-1],
        "universe": None,
        "layout": "plain",
        "bytes": size,
        "bits_per_integer": 8 * size / len(SET),
        "bound_bits_per_integer": pytest.approx(math.log2(math.comb(2**64, len(SET))) / len(SET)),
    }
    assert f"{8 * size / len(SET):.3f} (counting bound " in output("info set").decode()


def test_info_on_the_other_kinds():
    sets, sequence, empty = map(json.loads, output("info --json sets sequence empty").splitlines())
    assert [sets[key] for key in ("sets", "members", "min", "max")] == [4, 5, 0, 30]
    assert sets["bytes"] == Path("sets").stat().st_size
    assert 2 ** (5 * sets["bound_bits_per_integer"]) == pytest.approx(
        math.comb(100, 3) * math.comb(100, 2)
    )
    assert (sequence["kind"], sequence["members"]) == ("sequence", len(SEQUENCE))
    assert (empty["members"], empty["min"], empty["bits_per_integer"]) == (0, None, None)
    assert output("info sets sequence empty").count(b"\n\nfile") == 2


def test_info_and_verify_do_not_expand_runs():
    store("vast", range(2**40))
    assert [info("vast")[key] for key in ("members", "bound_bits_per_integer")] == [2**40, 0]
    assert output("verify vast") == b"vast: ok\n"


@pytest.mark.parametrize("universe", [70, 5000, 2**32, 2**64])
@pytest.mark.parametrize("count", [0, 1, 32, 33, 70])
def test_the_counting_bound_is_close_to_exact(universe, count):
    exact = math.log2(math.comb(universe, count))
    assert counting_bound(universe, count) == pytest.approx(exact, abs=1e-6)
    assert counting_bound(universe, universe - count) == pytest.approx(exact, abs=1e-6)


@pytest.mark.parametrize("name", ["set", "sequence", "sets"])
def test_verify_finds_damage_anywhere_and_goes_on(name):
    data = Path(name).read_bytes()
    for at in range(0, len(data), 3):
        Path("bad").write_bytes(data[:at] + bytes([data[at] ^ 4]) + data[at + 1 :])
        result = run(f"verify bad {name}")
        assert (result.status, result.out) == (1, f"{name}: ok\n".encode())
        assert result.err.startswith("midset: bad: ")
    assert run(f"verify -q {name}") == (0, b"", "")


@pytest.mark.parametrize(
    ("name", "values"),
    [("set", SET), ("sequence", SEQUENCE), ("empty", []), ("sets --set 1", SETS[1])],
    ids=["set", "sequence", "empty", "collection"],
)
def test_queries_agree_with_a_list(name, values):
    keys = [-1, 0, 3, 4, 10, 11, 2**63 + 1, 2**64 - 1, 2**64]
    expected = {
        "contains": [key in values for key in keys],
        "rank": [bisect.bisect_left(values, key) for key in keys],
        "successor": [min((x for x in values if x >= key), default=None) for key in keys],
        "predecessor": [max((x for x in values if x <= key), default=None) for key in keys],
    }
    for question, answers in expected.items():
        assert output(f"query {name} {question}", *keys) == as_text(answers).lower()
        for some in slice(None), slice(1, -1):  # Only the second is read by the compiled scanner.
            piped = output(f"query {name} {question}", stdin=as_text(keys[some]))
            assert piped == as_text(answers[some]).lower()
    for start, stop in (3, 10), (10, 3), (-5, 2**65):
        inside = [x for x in values if start <= x < stop]
        assert output(f"query {name} range {start} {stop}") == as_text(inside)
    if values:
        assert output(f"query {name} select 0 2 -1") == as_text(values[i] for i in (0, 2, -1))


def test_piped_numbers_are_text_like_any_other():
    for text in "id\r\n10\r\n# next\r\n4.0\r\n", "[10, 4]":
        assert output("query set contains -", stdin=text.encode("utf-16")) == b"true\nfalse\n"
    assert output("query set select --column b", stdin=b"a,b\nx,1\ny,0\n") == b"10\n3\n"
    assert output("query set range", stdin=b"0 11") == b"3\n10\n"
    assert "line 2: 'x'" in failure("query set rank", stdin=b"1\nx\n")


@pytest.mark.parametrize(
    ("operation", "expected"),
    [
        ("and", set.intersection),
        ("or", set.union),
        ("difference", set.difference),
        ("xor", lambda *sets: reduce(set.__xor__, sets)),
    ],
)
def test_combine_agrees_with_set(operation, expected):
    Path("a.txt").write_text("3 10 17 18")
    result = expected(set(SET), {3, 10, 17, 18}, set(SEQUENCE))
    assert values_of(output(f"combine {operation} set a.txt sequence")) == sorted(result)

    many = [{0, at, 1000 + at % 2} for at in range(1, 600)]
    midset.Collection.write("many", many)
    assert output(f"combine {operation} many --to text") == as_text(sorted(expected(*many)))


def test_combine_needs_a_set():
    midset.Collection.write("none", [])
    assert "no sets" in failure("combine and none")
