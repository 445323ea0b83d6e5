"""The section of keys: both coders, lookups, size and damage."""

import gzip
import re
import sysconfig
from collections import Counter
from io import BytesIO
from itertools import pairwise
from pathlib import Path
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from many_sets import keys_in
from midset import BitWriter, Collection, CorruptDataError, MidSequence, MidSet, write_set
from midset._codec.fields import write_number
from midset._coder.keys import strings as reference
from midset._coder.keys.fitting import fit_tables
from midset._coder.keys.tables import Tables, write_tables
from midset._collection.keys.table import encode_keys
from midset._format.keys import BASE, BLOCK, CONTEXTS, LATER, SIGNED, STRINGS, UNSIGNED

PIECES = ["", "\0", "a", "b", "é", "語", "\ud800", "\udc00", "\uffff", "\U0010ffff", "x" * 255]
STRING_KEYS = st.sets(st.lists(st.sampled_from(PIECES), max_size=4).map("".join) | st.text())


def opened(keys):
    return keys_in(encode_keys(keys), len(keys))


def source_words(pattern, files=12):
    paths = sorted(Path(sysconfig.get_path("stdlib")).glob("*.py"))[10 : 10 + files]
    text = "".join(path.read_text(encoding="utf-8") for path in paths)
    return sorted(set(re.findall(pattern, text)))


def check_strings(keys):
    events = Counter(
        256 * context + symbol
        for block in reference.blocks_of(keys)
        for context, symbol in reference.symbols_of(block)
    )
    tables = fit_tables(np.array([*events], np.int64), np.array([*events.values()], np.int64))
    data = encode_keys(keys)
    assert data == bytes([STRINGS]) + reference.encode_strings(keys, tables)
    assert reference.decode_strings(data[1:], len(keys)) == keys

    table = keys_in(data, len(keys))
    table.verify()
    assert (table.kind, table.as_set, len(table)) == (str, None, len(keys))
    assert table.all() == list(table) == list(reversed(table))[::-1] == keys
    positions = {key: i for i, key in enumerate(keys)}
    for key in ["", *keys, *(key + "\0" for key in keys), *(key[:-1] for key in keys)]:
        assert table.find(key) == positions.get(key)


@given(STRING_KEYS)
def test_any_strings(keys):
    check_strings(sorted(keys))


@pytest.mark.parametrize("count", [BLOCK - 1, BLOCK, BLOCK + 1, 1500])
def test_many_blocks(count):
    check_strings(source_words(r"\w+")[-count:])


@pytest.mark.parametrize("shared", [254, 255, 256, 510, 20000])
def test_long_shared_prefixes(shared):
    check_strings(["k" * shared + tail for tail in ["", "a", "ab", "b" * 300]])


def test_rare_symbols_with_long_codewords():
    rare = "".join(f"aa{chr(point)}" for point in range(32, 96))
    check_strings(["a" * 30000 + rare])


def test_between_takes_any_range():
    keys = [f"{i:03}" for i in range(200)]
    table = opened(keys)
    for start in (0, 1, 63, 64, 199, 200, 300):
        for stop in (0, 1, 64, 65, 200, 1000):
            assert table.between(start, stop) == keys[start:stop]


@given(st.sets(st.integers(-(2**63), 2**63 - 1)) | st.sets(st.integers(0, 2**64 - 1)))
def test_any_integers(members):
    keys = sorted(members)
    signed = bool(keys) and keys[0] < 0
    table = opened(np.array(keys, np.int64 if signed else np.uint64))
    table.verify()
    assert (table.kind, table.as_set is None) == (int, signed)
    assert table.all().tolist() == list(table) == keys
    assert table.between(1, 3) == keys[1:3]
    for key in [key + step for key in keys for step in (0, 1, 2**63, 2**64, -(2**64))]:
        assert table.find(key) == (keys.index(key) if key in members else None)


def test_the_bytes_do_not_depend_on_the_integer_type():
    assert encode_keys(np.array([1, 5], np.int64)) == encode_keys(np.array([1, 5], np.uint64))


def test_a_key_is_found_as_in_a_dict():
    numbers, words = opened(np.array([-3, 7], np.int64)), opened(["7", "a"])
    assert [numbers.find(key) for key in (np.int8(-3), np.uint64(7), 7.0)] == [0, 1, 1]
    assert [numbers.find(key) for key in ("7", 7.5, None, [7], float("nan"))] == [None] * 5
    assert [words.find(key) for key in (np.str_("a"), b"a", 7, None)] == [1, None, None, None]


@pytest.mark.parametrize("keys", [["b", "a"], ["a", "a"], np.array([2, 1]), np.array([1, 1])])
def test_keys_out_of_order_are_not_written(keys):
    with pytest.raises(ValueError, match="ascending and distinct"):
        encode_keys(keys)


def made_up_words(alphabet):
    random = Random(0)
    syllables = ["".join(random.choices(alphabet, k=2)) for _ in range(150)]
    return {"".join(random.choices(syllables, k=random.randint(1, 4))) for _ in range(4000)}


@pytest.mark.parametrize(
    "make",
    [
        lambda: source_words(r"\b[a-z]+\b"),
        lambda: source_words(r"[A-Za-z_]\w*"),
        lambda: [f"user-{i:07}" for i in range(5000)],
        lambda: [f"https://example.com/items/{7 * i}/photo.jpg?size=large" for i in range(5000)],
        lambda: made_up_words([chr(point) for point in range(0x430, 0x450)]),
        lambda: made_up_words([chr(point) for point in range(0x4E00, 0x9FA0)]),
    ],
    ids=["words", "identifiers", "numbered", "urls", "cyrillic", "han"],
)
def test_size_beside_gzip(make):
    keys = sorted(make())
    assert len(encode_keys(keys)) <= 1.5 * len(gzip.compress("\n".join(keys).encode(), 9))


def test_a_few_keys_cost_few_bytes():
    assert len(encode_keys([])) <= 2
    assert len(encode_keys(["cat", "dog"])) <= 12
    assert len(encode_keys(np.array([3, 5]))) <= 10


def outcome(read):
    try:
        return read()
    except CorruptDataError:
        return None


@pytest.mark.parametrize("count", [3, 150])
def test_both_readers_make_the_same_of_damage(count):
    keys = sorted(f"é{i * i % 997}z" for i in range(count))
    data, random, refused = encode_keys(keys), Random(count), 0
    for _ in range(300):
        forged = bytearray(data[: random.choice([len(data)] * 9 + [random.randint(2, len(data))])])
        forged[random.randrange(1, len(forged))] ^= 1 << random.randrange(8)
        found = outcome(lambda forged=forged: keys_in(forged, count).all())
        assert found == outcome(lambda forged=forged: reference.decode_strings(forged[1:], count))
        assert found is None or (len(found) == count and all(a < b for a, b in pairwise(found)))
        position = outcome(lambda forged=forged: keys_in(forged, count).find(keys[1]))
        assert position is None or found is None or found[position] == keys[1]
        refused += found is None
    assert refused > 50


def test_blocks_out_of_order_are_refused_by_the_first_alone():
    keys = [f"{i:03}" for i in range(2 * BLOCK)]
    no_tables = fit_tables(np.empty(0, np.int64), np.empty(0, np.int64))
    data = bytes([STRINGS]) + reference.encode_strings(keys[BLOCK:] + keys[:BLOCK], no_tables)
    with pytest.raises(CorruptDataError, match="out of order"):
        keys_in(data, len(keys)).between(0, 1)


def test_a_key_that_never_ends_is_refused():
    only_a = Tables(np.array([LATER * BASE**2]), np.array([0]), np.array([1]), b"a")
    writer = BitWriter()
    writer.write(STRINGS, 8)
    write_number(writer, 1)
    write_set(writer, only_a.contexts, CONTEXTS)
    write_tables(writer, only_a)
    write_number(writer, 8)
    writer.write(0, 8)
    data = writer.bits().tobytes()
    with pytest.raises(CorruptDataError, match="too long"):
        keys_in(data, 1).all()
    with pytest.raises(CorruptDataError, match="too long"):
        reference.decode_strings(data[1:], 1)


def test_more_tables_than_bytes_are_refused_before_room_is_made():
    writer = BitWriter()
    write_number(writer, CONTEXTS)  # a set that fills its universe takes no bits
    data = writer.bits().tobytes()
    with pytest.raises(CorruptDataError, match="too many tables"):
        keys_in(bytes([STRINGS]) + data, 1)
    with pytest.raises(CorruptDataError, match="too many tables"):
        reference.decode_strings(data, 1)


def test_keys_that_expand_quadratically_are_padded():
    keys = ["a" * 10**5 + chr(48 + i) for i in range(BLOCK)]
    assert 1024 * len(encode_keys(keys)) >= sum(map(len, keys))
    assert opened(keys).all() == keys


@pytest.mark.parametrize(
    ("data", "count"),
    [
        (b"", 0),
        (b"\3", 0),
        (bytes([STRINGS]), 0),
        (encode_keys(["a"]), 0),
        (encode_keys(["a"]), 2**60),
        (encode_keys(["a"]) + b"\0", 1),
        (encode_keys(np.array([1, 2])), 3),
        (bytes([UNSIGNED]) + bytes(MidSequence([1, 1])), 2),
        (bytes([SIGNED]) + bytes(MidSet([2**63])), 1),
    ],
)
def test_sections_that_do_not_open(data, count):
    with pytest.raises(CorruptDataError):
        keys_in(data, count)


def test_the_mapping(monkeypatch):
    expected = {"cat": MidSet([1, 5]), "dog": MidSet([2])}
    Collection.write(file := BytesIO(), expected)
    mapping = Collection.from_bytes(file.getvalue()).by_key
    keys = mapping._keys
    assert (mapping["dog"], mapping.position("dog"), mapping.get("emu")) == ({2}, 1, None)
    assert ("cat" in mapping, 1 in mapping, ("dog", {2}) in mapping.items()) == (True, False, True)
    assert repr(mapping) == "<2 sets by str key>"
    with pytest.raises(KeyError, match="emu"):
        mapping["emu"]
    with pytest.raises(TypeError):
        mapping["emu"] = MidSet()

    monkeypatch.setattr(keys, "find", None)
    assert mapping == expected
    assert list(mapping.values()) == list(expected.values())
    assert {2} in mapping.values()
    assert list(reversed(mapping)) == ["dog", "cat"]
