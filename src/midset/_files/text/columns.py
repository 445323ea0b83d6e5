"""Reading a column of ids from a table, with or without keys and counts beside it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from midset._files.chunks import Entries, Wanted
from midset._files.text.delimiter import choose_table, holds, is_numeral
from midset._files.text.dialect import Text
from midset._files.text.lines import Block, Line
from midset._files.text.rows import RowReader
from midset._files.text.table import TextTable
from midset._host.notes import note

_PERCENT_ROW = r'\s*%.*[,;|\t] *"?\d+"? *(?:[,;|\t]|$)'


def read_entries(text: Text, wanted: Wanted, *, every_row: bool = False) -> Iterator[Entries]:
    """With `every_row`, an empty cell is an error."""
    column = wanted.ids or ""
    lines, blocks, table = _surveyed(text, column)
    table = with_first_row(table, wanted, [column])
    reader = RowReader(text, table, *map(table.place, wanted))
    reader.every_row = every_row
    return reader.read(lines, blocks, header_is_used=not column.isdecimal())


def _surveyed(text: Text, column: str) -> tuple[list[Line], Iterator[Block], TextTable]:
    """A line that starts with % counts if it looks like a row, or if the column needs it."""
    blocks, tables = text.blocks, []
    for pattern in (_PERCENT_ROW, r"\s*%"):
        lenient = replace(text, blocks=blocks, percent_rows=pattern)
        lines, blocks = lenient.sample()
        tables.append((lines, table := choose_table(lines, lenient, [column])))
        if holds(table, [column], bool):
            return lines, blocks, table
    return tables[0][0], blocks, tables[0][1]


def with_first_row(table: TextTable, wanted: Wanted, numeric: Sequence[str]) -> TextTable:
    """Where columns go by their numbers, a "header" is data if those called `numeric` are."""
    header, chosen = table.header, {*filter(None, wanted), *numeric}
    if not header or not all(each.isdecimal() and 0 < int(each) <= table.width for each in chosen):
        return table
    words = {str(at) for at, cell in enumerate(header.cells, 1) if not is_numeral(cell)}
    # The columns of ",0,1", of "id,2023" and of "id,2023,total" are named with numbers.
    if words & {*numeric} or not header.cells[0] or ("1" in words and len(chosen) == 1):
        return table
    if wanted.keys in words and len(words) > 1 and holds(table, [wanted.keys], is_numeral):
        return table
    if table.header_is_comment:
        return table._replace(header=None)
    if words & {"1", *chosen}:
        note(f"read line {header.number} as data", f"pass --skip {header.number} if it is a header")
    return table._replace(header=None, rows=[header, *table.rows])
