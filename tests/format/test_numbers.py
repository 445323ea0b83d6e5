"""The compiled engine needs some of the format's numbers as C constants. They are the same."""

import pkgutil
import re
from importlib import import_module
from pathlib import Path

from midset import _format
from midset._format.constants import LONGEST_SHIFT, MAX_MEMBERS, MAX_STEPS
from midset._format.frame import STARTS
from midset._format.models import BUILT_IN

CYTHON = Path(__file__).parents[2] / "cython"

ENUM = re.compile(r"^cdef enum:\n((?:(?: .*)?\n)+)", re.MULTILINE)
ITEM = re.compile(r"^ +([A-Z_]+) = ([^#\n]+)", re.MULTILINE)


def defined():
    """The values that each name has, in any module of the format."""
    derived = {
        "LONGEST_BLOCK": 2**LONGEST_SHIFT,
        "MAX_DEPTH": MAX_STEPS.bit_length() - 1,
        "OWN": len(BUILT_IN),
        "FLAT": list(BUILT_IN).index("flat"),
        # Those of a column. The contexts of a bundle have other numbers under these names.
        "ROLES": STARTS + 1,
        "LEVELS": MAX_MEMBERS.bit_length() + 1,
    }
    numbers = {name: {value} for name, value in derived.items()}
    for module in {each.name for each in pkgutil.iter_modules(_format.__path__)} - {"tuning"}:
        for name, value in vars(import_module(f"midset._format.{module}")).items():
            if name.isupper() and isinstance(value, int):
                numbers.setdefault(name, set()).add(value)
    return numbers


def test_a_compiled_constant_has_the_value_that_the_format_gives_its_name():
    numbers, checked = defined(), set()
    known = {name: min(values) for name, values in numbers.items()}
    for path in CYTHON.rglob("*.p[xy][dx]"):
        items = dict(ITEM.findall("".join(ENUM.findall(path.read_text(encoding="utf-8")))))
        for name in items.keys() & numbers:
            own = {each: int(text) for each, text in items.items() if text.strip().isdigit()}
            value = eval(items[name], known | own)
            assert value in numbers[name], f"{name} in {path.name}"
            checked.add(name)
    assert checked >= {"TINY", "SHARED_DEPTHS", "LONGEST_SHORT", "RULES", "SCALES", "CENTRE", "OWN"}
