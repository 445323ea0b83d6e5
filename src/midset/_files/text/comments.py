"""Telling a table's comments from rows whose first cell starts as a comment does."""

from contextlib import suppress

from midset._files.text.delimiter import is_numeral
from midset._files.text.dialect import Text
from midset._files.text.lines import Line
from midset._files.text.notation import is_number_like
from midset._files.text.records import is_rule, record
from midset._files.text.table import TextTable
from midset._host.notes import note

_SKIPPED = "skipped {} as a comment; pass --no-comments to read it as data"
_TAKEN = "read {} as data, though it starts with %"


class Comments:
    """`value` is the column of ids. Any line that has a number there could be data."""

    def __init__(self, text: Text, table: TextTable, value: int) -> None:
        self._text, self._table, self._value = text, table, value
        self._doubts: dict[str, tuple[int, int]] = {}  # for each note, its first line and a count

    def leave_out(self, line: Line) -> bool:
        if self._text.has_content(line.text):
            return is_rule(line.text)
        cells = []
        with suppress(ValueError):
            cells = record(line, self._table.delimiter, iter(())).cells
        is_spaced = self._table.delimiter == " "
        if not 0 < self._value < len(cells) or not is_number_like(cells[self._value]):
            return True
        if any(cells[self._table.width :]) or (is_spaced and len(cells) < self._table.width):
            return True
        if not cells[0]:
            return False
        # CSV has no comments, and a name is far likelier to start with % than a remark to end so.
        is_data = cells[0].startswith("%") and not is_spaced and is_numeral(cells[self._value])
        first, count = self._doubts.get(note := _TAKEN if is_data else _SKIPPED, (line.number, 0))
        self._doubts[note] = first, count + 1
        return not is_data

    def own_up(self) -> None:
        for fact, (first, count) in self._doubts.items():
            others = f" and {count - 1} more like it" if count > 1 else ""
            note(fact.format(f"line {first}{others}"))
