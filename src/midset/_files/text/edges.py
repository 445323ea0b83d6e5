"""Edge lists: a source and a target on each line, and any further columns."""

import re
from collections.abc import Iterator

import numpy as np

from midset._files.chunks import Entries, Ids
from midset._files.text.columns import RowReader, with_first_row
from midset._files.text.comments import Comments
from midset._files.text.delimiter import choose_table, holds, is_numeral
from midset._files.text.dialect import Text
from midset._files.text.lines import Block, Line
from midset._files.text.notation import grouped_by, unquoted, without_comment
from midset._files.text.records import Row
from midset._files.text.table import TextTable, survey
from midset._host.notes import note

_USUAL_NAMES = [("source", "target"), ("src", "dst"), ("from", "to")]


def read_edges(
    text: Text, by: str | None, column: str | None, undirected: bool
) -> Iterator[Entries]:
    """`by` and `column` name the sources and the targets. With `by`, a source may be a word."""
    lines, blocks = text.sample()
    table = _table(lines, text, [column or "2"] if by else ["1", column or "2"])
    table = with_first_row(_with_row_names(table, lines, text), text, by, column or "2")
    source, target = _ends(table, by, column, text)
    kind = RowReader if by and not undirected else _Edges
    reader = kind(text, table, source, target)
    reader.width = 0
    for pairs in reader.read(lines, blocks, header_is_used=False):
        if kind is RowReader:
            yield pairs
            continue
        sources = np.asarray(pairs.keys, np.uint64)
        yield Entries(sources, pairs.ids)
        if undirected:
            yield Entries(pairs.ids, sources)


class _Edges(RowReader):
    """Both ends are numbers, and neither may be missing."""

    def __init__(self, text: Text, table: TextTable, key: int, value: int) -> None:
        super().__init__(text, table, key, value)
        self.comments = Comments(text, table, value if key else 0)

    def scanned_keys(self, block: Block, ids: Ids) -> None:
        return None

    def parse(self, cells: list[str]) -> tuple[int, int]:
        if len(cells) == 1 and self.table.delimiter == "\t":  # Lists that were joined may differ.
            cells = cells[0].split()
        ends = [without_comment(cell) for at in (self.key, self.value) for cell in cells[at:][:1]]
        if len(ends) < 2 or not all(ends):
            raise ValueError("an edge needs a source and a target")
        return self.text.notation.parse(ends[0]), self.text.notation.parse(ends[1])


def _table(lines: list[Line], text: Text, numeric: list[str]) -> TextTable:
    table = choose_table(lines, text, numeric)
    # The further columns may hold anything, such as the commas of a printed dict.
    if not text.delimiter and not holds(table, numeric, _is_one_number):
        spaced = survey(lines, text, " ")
        table = spaced if holds(spaced, numeric, is_numeral) else table
    header = table.header
    if header and all(map(is_numeral, header.cells[:2])):
        is_row = any(at == header.number and text.has_content(line) for at, line in lines)
        return table._replace(header=None, rows=[header] * is_row + table.rows)
    return table


def _is_one_number(cell: str) -> bool:
    return is_numeral(cell) and (" " not in cell or bool(re.fullmatch(grouped_by(" "), cell)))


def _with_row_names(table: TextTable, lines: list[Line], text: Text) -> TextTable:
    """R numbers the rows, and leaves that column out of the header."""
    rows = table.rows
    above = [line for line in lines if rows and line.number == rows[0].number - 1]
    if table.header or table.width < 3 or not (above and text.has_content(above[0].text)):
        return table
    names = [unquoted(name) for name in above[0].text.split(table.delimiter.strip(" ") or None)]
    counts = ([str(start + at) for at in range(len(rows))] for start in (0, 1))
    if len(names) != table.width - 1 or [row.cells[0] for row in rows] not in counts:
        return table
    number = above[0].number
    note(f"took the first column for row numbers; pass --skip {number} if it has the sources")
    return table._replace(header=Row(number, ["", *names]))


def _ends(table: TextTable, by: str | None, column: str | None, text: Text) -> tuple[int, int]:
    names = [unquoted(cell).casefold() for cell in table.header.cells] if table.header else []
    first = int(names[:1] == [""] and len(names) > 2)  # pandas writes its index with no name
    # Between spaces, the words may be prose, or names of two words each.
    is_spaced = table.delimiter == " "
    is_prose = is_spaced and (len(set(names)) < len(names) or ":" in "".join(names))
    usual = (pair for pair in _USUAL_NAMES if set(pair) <= set(names) and not is_prose)
    source, target = next((map(names.index, pair) for pair in usual), (first, first + 1))
    if is_spaced and by is None and {source, target} != {first, first + 1}:
        note(f"took columns {source + 1} and {target + 1} for the ends, by their names")
    if not (table.header or table.rows):
        return source, target
    if by is not None:
        source, target = (at := table.find(by)), source if at == target else target
    if column is not None:
        source, target = target if (at := table.find(column)) == source else source, at
    return source, target
