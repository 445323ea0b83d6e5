"""Choosing a table's delimiter, where its first lines or its name allow more than one."""

import re
from collections.abc import Callable, Sequence

from midset._files.text.dialect import DELIMITERS, Text
from midset._files.text.lines import Line
from midset._files.text.notation import is_number_like
from midset._files.text.table import TextTable, agreement, survey
from midset._host.notes import note

_NAMES = {mark: name for name, mark in DELIMITERS.items()}


def choose_table(lines: list[Line], text: Text, numeric: Sequence[str]) -> TextTable:
    """The reading in which the columns called `numeric` hold the numbers."""
    best, usual = survey(lines, text), text.usual_delimiter
    if text.delimiter or best.width == 1 or best.delimiter == usual:
        return best
    name = _NAMES[best.delimiter]
    for mark in [usual] if usual else [each for each in "\t;|," if each != best.delimiter]:
        rival = survey(lines, text, mark)
        # Words have spaces between them, so those are no evidence against another delimiter.
        needed = 1 if best.delimiter == " " else agreement(lines, text, best.delimiter)
        if agreement(lines, text, mark) < needed or not holds(rival, numeric, is_number_like):
            continue
        if not usual:
            if holds(best, numeric, is_numeral):
                _doubt(name, f"{_NAMES[mark]} would do as well")
            return best
        if best.delimiter == " " or not holds(best, numeric, is_numeral):
            return rival
        raise ValueError(
            f"line {(best.header or best.rows[0]).number}: the delimiter could be either "
            f"{mark!r} or {best.delimiter!r}; pass --delimiter {_NAMES[mark]} or --delimiter {name}"
        )
    if usual and not best.header and best.delimiter in ", ":  # These also stand inside numbers.
        _doubt(name, f"the name suggests {_NAMES[usual]}")
    return best


def _doubt(name: str, reason: str) -> None:
    note(f"took {name} as the delimiter, though {reason}", "pass --delimiter to choose")


def is_numeral(cell: str) -> bool:
    """Whether this is one number in some notation, be it whole or not."""
    return re.fullmatch(r"""[-+="]*\d[\d.,'_\s]*(?:[eE][-+]?\d+)?"?""", cell.strip()) is not None


def holds(table: TextTable, columns: Sequence[str], is_right: Callable[[str], bool]) -> bool:
    """Whether the table has these columns, with the right cells or none in its first rows."""
    try:
        places = [table.find(column) for column in columns]
    except ValueError:
        return False
    cells = (row.cells[at] for row in table.rows for at in places if at < len(row.cells))
    return all(map(is_right, filter(None, cells)))
