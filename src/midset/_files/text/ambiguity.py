"""Refusing text that would read as one set, but may well mean something else."""

import re
from typing import NoReturn

import numpy as np

from midset._files.chunks import Ids, is_increasing
from midset._files.phrases import shown
from midset._files.text.dialect import Text
from midset._files.text.lines import Block, Line
from midset._files.text.notation import ambiguous, grouped_by, without_comment
from midset._files.text.table import TextTable, survey
from midset._host.notes import note

_COMMA_GROUPS = re.compile(rf"(?<![\d,.]){grouped_by(',')}(?!,\d)")
_THREE_DIGITS = re.compile(rb",\d{3}(?!\d)")
_SEVERAL = ", --thousands none if it is several, or --column if this is a table"
_OTHER_READINGS = (
    "--from list if all the numbers are one set, or --from lines if each line is a set"
)


def refuse_grouping(block: Block, text: Text, *, beside_others: bool = False) -> None:
    """Refuse `1,234`. With `beside_others`, only on a line that has other separators too."""
    if text.notation.thousands is not None or text.delimiter == ",":
        return
    if b"," not in block.data or not _THREE_DIGITS.search(block.data):
        return
    for number, line in block.lines():
        line = without_comment(line).strip()
        match = _COMMA_GROUPS.search(line)
        if match and not (beside_others and match[0] == line.strip("[]{}(),")):
            raise ValueError(f"line {number}: {ambiguous(match[0], ',', _SEVERAL)}")


def refuse_table(table: TextTable) -> None:
    """Refuse several columns under a header, or with more than plain numbers in them."""
    cells = [[cell.strip() for cell in row.cells if cell.strip()] for row in table.rows]
    if table.width == 1 or all(len(row) < 2 for row in cells):
        return
    plain = all(cell.isdecimal() for row in cells for cell in row)
    regular = len(cells) > 1 and all(len(row.cells) == table.width for row in table.rows[:-1])
    grouped = _COMMA_GROUPS.match(table.delimiter.join(table.rows[0].cells))
    if table.header or (regular and not plain and not grouped):
        _table(table)


class Shape:
    """Watches how many numbers each line has, to tell a wrapped list from a table."""

    def __init__(self, lines: list[Line], text: Text) -> None:
        self.table = survey([Line(at, without_comment(line)) for at, line in lines], text)
        self._notation = text.notation
        self._rows = 0
        self._widest = 0
        self._first_wide: Line | None = None

    def add(self, block: Block, widths: Ids) -> None:
        self._rows += int(np.count_nonzero(widths))
        self._widest = max(self._widest, int(widths.max()))
        if self._widest > 1 and self._first_wide is None:
            wide = block.number + int((widths > 1).argmax())
            self._first_wide = next(line for line in block.lines() if line.number == wide)

    def settle(self, values: Ids) -> None:
        """Pass one line, one number to a line, or ragged lines that rise from first to last."""
        if self._first_wide is None or self._rows == 1:
            return
        number, text = self._first_wide
        if self._notation.thousands is None and re.fullmatch(grouped_by(" "), text.strip()):
            raise ValueError(f"line {number}: {ambiguous(text.strip(), ' ', _SEVERAL)}")
        same_cells = len({len(row.cells) for row in self.table.rows}) == 1
        if same_cells and len(values) == self._rows * self._widest:
            _table(self.table)
        if not is_increasing(values):
            raise ValueError(
                f"line {number}: {shown(text.strip())} is several numbers, on one of several "
                f"lines; pass --column if this is a table, {_OTHER_READINGS}"
            )
        note(f"read {self._rows} lines as one set", "--from lines makes a set of each")


def _table(table: TextTable) -> NoReturn:
    raise ValueError(
        f"line {(table.header or table.rows[0]).number} starts a table with the columns "
        f"{table.columns()}; pass --column with a name or a number, {_OTHER_READINGS}"
    )
