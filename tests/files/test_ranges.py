"""Ranges such as 2-4,8, which are never expanded."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import midset
from command_line import failure, output, run, values_of
from midset._files import chunks
from platforms import size

READ = "compress --from ranges"


@pytest.mark.parametrize(
    "text",
    [
        "2-4,8",
        "8, 2 - 4\r\n",
        "pages\n2\u20134\n\n8 # last\n",
        '"2-4";"8-8"',
        "[2-3 3-4 3 8]",
        "\ufeff02-04\t8.0",
    ],
)
def test_every_spelling_gives_the_same_set(text):
    assert values_of(output(READ, stdin=text.encode())) == [2, 3, 4, 8]


@given(st.lists(st.tuples(st.integers(0, 60), st.integers(0, 9))), st.sampled_from([0, 2**64 - 70]))
def test_ranges_in_any_order_come_back_joined(spans, base):
    members = {base + first + i for first, more in spans for i in range(more + 1)}
    text = ",".join(f"{base + first}-{base + first + more}" for first, more in spans)
    firsts = sorted(x for x in members if x - 1 not in members)
    lasts = sorted(x for x in members if x + 1 not in members)
    runs = (f"{a}-{b}" if a < b else str(a) for a, b in zip(firsts, lasts, strict=True))
    stored = output(READ, stdin=text.encode())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(chunks, "_CHUNK", 4)
        assert output("decompress --to ranges", stdin=stored).decode() == ",".join(runs) + "\n"


def test_vast_ranges_go_there_and_back():
    text = f"5-{2**50},{2**63}-{2**63 + 2**40},{2**64 - 1}\n".encode()
    stored = output(READ, stdin=text)
    assert size(midset.MidSet.from_bytes(stored)) == 2**50 - 4 + 2**40 + 2
    assert output("decompress --to ranges", stdin=stored) == text
    both = output("compress --from range-lines", stdin=text + b"\n1-2\n")
    assert output("decompress --to ranges", stdin=both) == text + b"\n1-2\n"
    assert "at most" in failure(READ, stdin=f"0-{2**64 - 1}".encode())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("4-2", "runs backwards"),
        ("-5", "negative"),
        ("1,-5", "negative"),
        ("1 -5", "negative"),
        ("5-", "lacks an end"),
        ("5-,7", "lacks an end"),
        ("1-2-3", "'-' is not an integer"),
        ("1--3", "'-' is not an integer"),
        ("1..3", "is not an integer"),
        ("1,000-2,000", "--thousands comma"),
    ],
)
def test_a_bad_range_names_its_line(text, message):
    error = failure(READ, stdin=f"0\n{text}\n".encode())
    assert "line 2: " in error
    assert message in error


def test_thousands_may_be_grouped():
    stored = output(f"{READ} --thousands comma", stdin=b"1,000-1,001, 5")
    assert values_of(stored) == [5, 1000, 1001]


def test_other_readings_are_pointed_to():
    assert "--from ranges" in failure("compress", stdin=b"2-4,8\n")
    assert "--from range-lines" in run(READ, stdin=b"2-4,8\n1,3\n").err


def test_a_space_that_may_group_thousands_is_not_guessed_at():
    assert "--thousands space" in run("compress --from ranges", stdin=b"1 000-2 000\n").err
    stored = output("compress --from ranges --thousands space", stdin=b"1 000-1 002\n")
    assert values_of(stored) == [1000, 1001, 1002]
