"""The compiled engine needs some of the format's numbers as C constants. They are the same."""

import re
from importlib import import_module
from pathlib import Path

import pytest

from midset._format.constants import LONGEST_SHIFT, MAX_STEPS
from midset._format.models import BUILT_IN

CYTHON = Path(__file__).parents[2] / "cython" / "midset"

# The compiled files that repeat each module's numbers.
REPEATED_IN = {
    "constants": "**/*",
    "models": "_engine/**/*",
    "frame": "_engine/fields",
    "contexts": "_engine/bundles/*",
    "keys": "_engine/keys/*",
    "bitvector": "_engine/bitvector/*",
}
DERIVED = {
    "LONGEST_BLOCK": 2**LONGEST_SHIFT,
    "MAX_DEPTH": MAX_STEPS.bit_length() - 1,
    "OWN": len(BUILT_IN),
    "FLAT": list(BUILT_IN).index("flat"),
}

ENUM = re.compile(r"^cdef enum:\n((?:(?: .*)?\n)+)", re.MULTILINE)
ITEM = re.compile(r"^ +([A-Z_]+) = ([^#\n]+)", re.MULTILINE)


@pytest.mark.parametrize("module", REPEATED_IN)
def test_a_compiled_constant_has_the_value_that_the_format_gives_its_name(module):
    numbers = vars(import_module(f"midset._format.{module}"))
    numbers = numbers | DERIVED if module == "models" else numbers
    expected, found = {}, {}
    for path in CYTHON.glob(f"{REPEATED_IN[module]}.p[xy][dx]"):
        items = dict(ITEM.findall("".join(ENUM.findall(path.read_text(encoding="utf-8")))))
        plain = {name: int(text) for name, text in items.items() if text.strip().isdigit()}
        for name in (name for name in items if isinstance(numbers.get(name), int)):
            expected[path, name] = numbers[name]
            found[path, name] = eval(items[name], numbers | plain)
    assert found and found == expected
