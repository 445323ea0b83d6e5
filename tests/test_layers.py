"""Each folder imports only from those before it, as docs/architecture.md draws them."""

import re
from collections import defaultdict
from graphlib import TopologicalSorter
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent

LAYERS = [
    "_format",
    "_host",
    "_foreign",
    "_codec",
    "_coder",
    "_engine",
    "_sets",
    "_collection",
    "_files",
    "_cli",
]
PUBLIC = ["__init__", "__main__", "arrow", "capi", "numba"]

IMPORT = re.compile(r"^\s*from midset\.?([\w.]*) c?import ", re.MULTILINE)
TYPE = re.compile(r"^(?:c(?:type)?def )?(?:packed )?(?:class|struct) (\w+)", re.MULTILINE)


def sources():
    for path in [*(ROOT / "src").rglob("*.py"), *(ROOT / "cython").rglob("*.p[xy][dx]")]:
        yield ".".join(path.relative_to(ROOT).with_suffix("").parts[2:]), path


def imports():
    for importer, path in sources():
        for module in IMPORT.findall(path.read_text(encoding="utf-8")):
            yield importer, module or "__init__"


def folder(module):
    return module.split(".")[0]


def test_only_the_public_modules_are_loose():
    assert {folder(module) for module, _ in sources()} == {*LAYERS, *PUBLIC}


def test_each_folder_says_what_its_job_is():
    assert all(import_module(f"midset.{layer}").__doc__ for layer in LAYERS)


def test_no_folder_imports_from_a_later_one():
    order = [*LAYERS[:-1], *PUBLIC, LAYERS[-1]].index  # only the command uses the public names
    pairs = [(a, b) for a, b in imports() if folder(a) in LAYERS]
    assert len(pairs) > 100
    assert [(a, b) for a, b in pairs if order(folder(a)) < order(folder(b))] == []


def test_the_compiled_twin_does_not_use_the_python_coder():
    assert ("_engine", "_coder") not in {(folder(a), folder(b)) for a, b in imports()}


@pytest.mark.parametrize("depth", [2, 3, 4])
def test_no_two_folders_or_modules_import_each_other(depth):
    """At each depth, all that lies deeper counts as the folder that holds it."""
    sorter = TopologicalSorter()
    for pair in imports():
        importer, module = (".".join(each.split(".")[:depth]) for each in pair)
        if importer != module and folder(importer) in LAYERS:
            sorter.add(importer, module)
    assert "_sets.set" in sorter.static_order()


def test_no_two_types_share_a_name():
    """The compiled twin may take its names from the definition. Those of `capi` cannot change."""
    homes = defaultdict(set)
    for module, path in sources():
        for name in TYPE.findall(path.read_text(encoding="utf-8")):
            homes[name.lstrip("_")].add(module)
    assert len(homes) > 100

    def clash(modules):
        layers = sorted(folder(module) for module in modules if module != "capi")
        return len(layers) > 1 and layers not in (["_coder", "_engine"], ["_engine", "_format"])

    assert {name: modules for name, modules in homes.items() if clash(modules)} == {}
