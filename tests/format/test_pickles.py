"""Pickles name no private module, and those that once did still load."""

import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import midset

PICKLES = Path(__file__).parents[1] / "golden" / "pickles"


def load(name):
    return pickle.loads((PICKLES / f"{name}.pickle").read_bytes())


def test_golden_objects():
    assert load("finite-code") == midset.FiniteCode(16, 23)
    assert (load("set"), load("set").universe) == ({3, 4, 9}, 100)
    assert load("sequence") == midset.MidSequence([3, 3, 9])
    assert load("collection").by_key == {"a": {1, 5}, "b": {2}}


def test_golden_classes_and_functions():
    names = load("public-names")
    assert len(names) == 13
    assert all(each is getattr(midset, name) for name, each in names.items())


def test_a_pickle_can_be_what_first_imports_midset():
    code = "import pickle, sys; print(pickle.load(sys.stdin.buffer).m)"
    data = (PICKLES / "finite-code.pickle").read_bytes()
    assert subprocess.check_output([sys.executable, "-c", code], input=data).strip() == b"16"


@pytest.mark.parametrize("name", midset.__all__)
def test_a_public_name_pickles_as_itself(name):
    assert pickle.dumps(getattr(midset, name), 0).startswith(f"cmidset\n{name}\n".encode())


def test_collections_are_imported_only_when_they_are_asked_for():
    code = """
import sys, midset
assert "midset._collection" not in sys.modules and "Collection" in dir(midset)
assert not hasattr(midset, "Collections")
from midset import *
print(Collection.__module__, find_order.__module__)
"""
    assert subprocess.check_output([sys.executable, "-c", code]).split() == [b"midset"] * 2


def test_a_method_that_was_pickled_from_its_compiled_base():
    data = b"c__builtin__\ngetattr\n(cmidset._query.members\nMembers\nVrank\ntR."
    assert pickle.loads(data)(midset.MidSet([3, 9]), 5) == 1
