"""Imports go one way: the layers are those of docs/architecture.md."""

import re
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).parent.parent

LAYERS = [
    "_format _models _tuning _errors",
    "_views _bits _codes _finite _bitio _finite_code _finite_many _finite_runs",
    "_reference",
    "_rules _kernel",
    "_memory _fields _decoder _encoder",
    "_query",
    "_atomic _values _encode _compress _batches _sorted _set _sequence _collection _embedding",
    "_load _cells arrow capi __init__",
    "_decimal _formats _cli __main__",
]
HEIGHT = {name: height for height, layer in enumerate(LAYERS) for name in layer.split()}
IMPORT = re.compile(r"^\s*from midset\.?([\w.]*) c?import \(?\s*(\w+)", re.MULTILINE)


def imports():
    paths = [*(ROOT / "src/midset").rglob("*.py"), *(ROOT / "cython/midset").rglob("*.p[xy][dx]")]
    for path in paths:
        importer = ".".join(path.relative_to(ROOT).with_suffix("").parts[2:])
        for module, name in IMPORT.findall(path.read_text(encoding="utf-8")):
            yield importer, module or (name if name in HEIGHT else "__init__")


def test_no_module_imports_from_a_later_layer():
    pairs = [(importer.split(".")[0], module.split(".")[0]) for importer, module in imports()]
    assert len(pairs) > 100
    assert [pair for pair in pairs if HEIGHT[pair[0]] < HEIGHT[pair[1]]] == []


def test_there_is_no_cycle():
    sorter = TopologicalSorter()
    for importer, module in imports():
        sorter.add(importer, module)
    assert "_set" in sorter.static_order()
