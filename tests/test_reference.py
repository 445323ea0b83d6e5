"""`help()` shows every public call, and the manual has it in the reference of its own class."""

import inspect
import re
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import pytest

import midset
from midset._collection.keys.mapping import ByKey

DOCS = Path(__file__).parent.parent / "docs"

# The pages with each class's reference, and how they write an object of it.
HOMES = {
    midset.BitReader: ("codes.md", "reader"),
    midset.BitVector: ("bit-vectors.md", "v"),
    midset.BitWriter: ("codes.md", "writer"),
    midset.Collection: ("api.md", "c"),
    midset.FiniteCode: ("codes.md", "code"),
    midset.MidSequence: ("api.md", "[qs]"),
    midset.MidSet: ("api.md bit-vectors.md", "s"),
    ByKey: ("api.md", "c.by_key"),
}
MODULES = [midset, *([import_module("midset.arrow")] if find_spec("pyarrow") else [])]
NAMES = [(module, name) for module in MODULES for name in module.__all__]
MEMBERS = [(owner, name) for owner in HOMES for name in dir(owner) if not name.startswith("_")]

# What a signature may name: Python's, NumPy's, pyarrow's and bitarray's types, and midset's own.
KNOWN = {
    *("Any", "BinaryIO", "Iterable", "Iterator", "Mapping", "ReadableBuffer", "Self"),
    *("ItemsView", "ValuesView", "SupportsIndex", "None", "True", "False", "NDArray"),
    *("Array", "ChunkedArray", *midset.__all__),
}


def each(pairs):
    ids = [f"{owner.__name__}.{name}" for owner, name in pairs]
    return pytest.mark.parametrize(("owner", "name"), pairs, ids=ids)


def table_rows(page):
    return re.findall(r"^\|.*", (DOCS / page).read_text(encoding="utf-8"), re.MULTILINE)


def first_cells(page):
    return " ".join(re.split(r"(?<!\\)\|", row)[1] for row in table_rows(page))


def test_every_class_has_a_home():
    classes = [getattr(*pair) for pair in NAMES if inspect.isclass(getattr(*pair))]
    assert [each for each in classes if each not in HOMES and not issubclass(each, Exception)] == []


@each(NAMES + MEMBERS)
def test_help_has_a_docstring_and_a_short_signature(owner, name):
    public = getattr(owner, name)
    assert inspect.getdoc(public)
    if callable(public) and not (inspect.isclass(public) and issubclass(public, Exception)):
        signature = str(inspect.signature(public))
        assert len(signature) < 5 * 100
        assert not re.search(r"\b_\w", signature)
        unknown = set(re.findall(r"\b[A-Z]\w*", signature)) - KNOWN
        assert [alias for alias in unknown if f"`{alias}`" not in first_cells("api.md")] == []


@each(MEMBERS)
def test_each_method_is_in_a_table_of_its_class(owner, name):
    pages, instance = HOMES[owner]
    assert re.search(
        rf"`({instance}|{owner.__name__})\.{name}\b", " ".join(map(first_cells, pages.split()))
    )


@each(NAMES)
def test_each_function_and_class_is_in_the_manual(owner, name):
    manual = "".join(page.read_text(encoding="utf-8") for page in DOCS.glob("*.md"))
    assert re.search(rf"`({owner.__name__}\.)?{name}[`(]", manual)
