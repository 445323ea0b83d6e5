"""Finding the delimiter and the header of a table, and reading one of its columns."""

import csv
import re
import unicodedata
from array import array
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from midset._files.chunks import Array
from midset._files.phrases import counted, shown
from midset._files.text.lines import MAX_LINE, Block, Line, sample, starting_at
from midset._files.text.notation import (
    Notation,
    grouped_by,
    has_content,
    is_heading,
    is_number_like,
    unquoted,
    without_comment,
)

_DELIMITERS = "\t;|, "
_MOST_LISTED = 30


class Row(NamedTuple):
    number: int
    cells: list[str]


class Table(NamedTuple):
    """What the first lines of a file show. Text that is no table has one column."""

    delimiter: str
    width: int
    header: Row | None
    rows: list[Row]

    def columns(self) -> str:
        """For a message: each column's number, with its name or else its first cell."""
        cells = (self.header or self.rows[0]).cells
        listed = [f"{at} {shown(cell.strip())}" for at, cell in enumerate(cells[:_MOST_LISTED], 1)]
        return ", ".join(listed + ["..."] * (len(cells) > _MOST_LISTED))

    def find(self, column: str) -> int:
        """The index of the column with this name, or with this number counting from 1."""
        names = [unquoted(cell) for cell in self.header.cells] if self.header else []
        found = {at for at, name in enumerate(names) if name == column}
        found = found or {at for at, name in enumerate(names) if _folded(name) == _folded(column)}
        if column.isdecimal() and 1 <= int(column) <= self.width:
            found.add(int(column) - 1)
        if not found:
            raise ValueError(f"there is no column {column!r}; the columns are {self.columns()}")
        if len(found) > 1 and self.header:
            raise ValueError(
                f"more than one column answers to {column!r}: {self.columns()}; "
                f"pass --skip {self.header.number} and the column's number"
            )
        return found.pop()


def survey(lines: list[Line], notation: Notation) -> Table:
    data = [line for line in lines if has_content(line.text)]
    delimiter = max(_DELIMITERS, key=lambda each: _agreement(data, each, notation))
    rows = _sample_rows(data, delimiter)
    width = _usual_width(rows)
    header = _find_header(rows, width)
    if header:
        return Table(delimiter, width, header, rows[rows.index(header) + 1 :])
    while len(rows) > 1 and len(rows[0].cells) != width and is_heading(" ".join(rows[0].cells)):
        del rows[0]
    # NumPy, among others, writes the header as a comment.
    above = [line for line in lines if rows and line.number == rows[0].number - 1]
    named = _sample_rows([Line(at, text.lstrip("# ")) for at, text in above], delimiter)
    return Table(delimiter, width, _find_header(named, width), rows)


def read_column(
    blocks: Iterator[Block], column: str, notation: Notation, note: Callable[[str], None]
) -> Array:
    lines, blocks = sample(blocks)
    table = survey(lines, notation)
    if table.header:
        index, start = table.find(column), table.header.number + 1
    elif table.rows:
        index, start = table.find(column), table.rows[0].number
    else:  # The file is empty, or reading it will show what is wrong.
        index, start = 0, 1
    named = table.header.number if table.header and not column.isdecimal() else None
    note_skipped([line for line in lines if line.number < start and line.number != named], note)

    values, empty = array("Q"), 0
    body = (line for block in starting_at(start, blocks) for line in block.lines())
    for number, cells in _rows(body, table.delimiter):
        try:
            if len(cells) != table.width:
                _check_width(cells, index, table)
            if cell := cells[index].strip():
                values.append(notation.parse(cell))
            else:
                empty += 1
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None
    if empty:
        note(f"skipped {counted(empty, 'empty cell')}")
    return np.frombuffer(values, np.uint64)


def note_skipped(headings: Iterable[Line], note: Callable[[str], None]) -> None:
    """Own up to each heading that has a digit in it, in case it was meant as data."""
    for number, text in headings:
        if re.search(r"\d", without_comment(text)):
            note(f"skipped line {number} as a heading: {shown(text.strip())}")


def _rows(lines: Iterable[Line], delimiter: str) -> Iterator[Row]:
    """The records that have something in them. A quoted cell may run over several lines."""
    start = 0

    def texts() -> Iterator[str]:
        nonlocal start
        for number, text in lines:
            if start or (has_content(text) and not _is_rule(text)):
                start = start or number
                yield " ".join(text.split()) if delimiter == " " else text.strip(" ")

    csv.field_size_limit(MAX_LINE)
    try:
        for cells in csv.reader(texts(), delimiter=delimiter, skipinitialspace=True, strict=True):
            if "".join(cells).strip():
                yield Row(start, cells)
            start = 0
    except csv.Error as error:
        raise ValueError(f"line {start}: a quoted cell is not closed properly ({error})") from None


def _is_rule(text: str) -> bool:
    """Whether this is the line that a database shell draws under a header."""
    return ("---" in text or "===" in text) and not text.strip("-=+|: ")


def _sample_rows(lines: list[Line], delimiter: str) -> list[Row]:
    rows = []
    with suppress(ValueError):  # The sample may end inside quotes, or the delimiter be wrong.
        for row in _rows(lines, delimiter):
            rows.append(row)
    return rows


def _usual_width(rows: list[Row]) -> int:
    """The commonest number of cells. A tie goes to the later row, as titles come first."""
    widths = Counter(len(row.cells) for row in reversed(rows))
    return max(widths, key=widths.__getitem__, default=1)


def _agreement(lines: list[Line], delimiter: str, notation: Notation) -> int:
    """How many rows this delimiter cuts into the same number of cells, two or more."""
    if delimiter == notation.thousands:
        lines = [line for line in lines if not re.match(grouped_by(delimiter) + "$", line.text)]
    rows = _sample_rows(lines, delimiter)
    width = _usual_width(rows)
    return sum(len(row.cells) == width > 1 for row in rows)


def _find_header(rows: list[Row], width: int) -> Row | None:
    """The fullest row of names above the data. Spreadsheets pad titles to the same width."""
    named = []
    for at, row in enumerate(rows):
        full = len(row.cells) == width
        if full and _names_numbers(row.cells, rows[at + 1 :]):
            named.append(row)
        elif not is_heading(" ".join(row.cells)):
            break
        elif full and not any(map(is_number_like, row.cells)):
            named.append(row)
        elif full and any(cell.strip().isdecimal() for cell in row.cells):
            break
    return max(named, key=lambda row: sum(bool(cell.strip()) for cell in row.cells), default=None)


def _names_numbers(cells: list[str], below: list[Row]) -> bool:
    """Whether this is a header though it has numbers in it, as `id,2023,2024` has."""
    if len(cells) > 1 and cells == ["", *map(str, range(len(cells) - 1))]:  # As pandas writes it.
        return True
    below = [row for row in below if len(row.cells) == len(cells)]
    return bool(below) and any(
        is_heading(cell) and all(row.cells[at].strip().isdecimal() for row in below)
        for at, cell in enumerate(cells)
    )


def _check_width(cells: list[str], index: int, table: Table) -> None:
    """Cells may be left off the end of a row, unless that could have shifted the others."""
    if table.delimiter == " " or index >= len(cells) or "".join(cells[table.width :]).strip():
        raise ValueError(
            f"the table has {table.width} columns, but this row has {len(cells)}; "
            f"a cell that holds {table.delimiter!r} must be in quotes"
        )


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
